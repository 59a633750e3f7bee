"""Times a peer, in the peers' own environment: `peers.py WORK SETTINGS`, both ways in JSON.

Each result leaves out compilation and set-up, and has what is needed to judge its accuracy.
"""

import glob
import json
import sys
import tempfile
import time

import numpy as np

RISE = 160.0  # m


def partmc_run(mode, radii, n_bins, dt, t_end):
    import PyPartMC as partmc

    grid = partmc.BinGrid(n_bins, "log", *radii)
    water, gas = partmc.AeroData(({"H2O": [1000.0, 0, 18e-3, 0, 0, 0]},)), partmc.GasData(("SO2",))
    shared = {"mass_frac": [{"H2O": [1]}], "diam_type": "geometric"}
    drops = partmc.AeroDist(water, [{"drops": shared | mode}])
    none = [{"none": shared | {"mode_type": "mono", "num_conc": 0.0, "diam": 1e-5}}]
    still = [{"time": [0]}, {"rate": [0]}]
    profiles = {"temp": 293.15, "pressure": 101325.0, "height": 1.0}
    scenario = {
        f"{name}_profile": [{"time": [0]}, {name: [value]}] for name, value in profiles.items()
    }
    scenario |= {f"gas_{name}": [*still, {"SO2": [0]}] for name in ("emissions", "background")}
    scenario |= {f"aero_{name}": [*still, {"dist": [none]}] for name in ("emissions", "background")}
    scenario = partmc.Scenario(gas, water, scenario | {"loss_function": "none"})
    place = dict.fromkeys(("latitude", "longitude", "altitude", "start_time"), 0.0)
    air = partmc.EnvState(place | {"rel_humidity": 0.99, "start_day": 1})
    scenario.init_env_state(air, 0.0)
    with tempfile.TemporaryDirectory() as folder:
        options = {
            "output_prefix": f"{folder}/run",
            "t_max": t_end,
            "del_t": dt,
            "t_output": t_end,
            "t_progress": 10 * t_end,
        }
        options |= {
            "do_coagulation": True,
            "coag_kernel": "additive",
            "additive_kernel_coeff": 1500.0,
        }
        options = partmc.RunSectOpt(options, air)
        started = time.process_time()
        partmc.run_sect(grid, gas, water, drops, scenario, air, options)
        seconds = time.process_time() - started
        binned = partmc.input_sectional(max(glob.glob(f"{folder}/*.nc")))[2]
    mass = 1000.0 * 4.0 / 3.0 * np.pi * np.array(grid.centers) ** 3
    return seconds, mass, np.array(binned.num_conc) * np.array(grid.widths)


def partmc_loop(mode, radii, n_bins, dt, t_end):
    """Its time loop alone: a run less a run of one step."""
    runs = [partmc_run(mode, radii, n_bins, dt, t_end) for _ in range(3)]
    setup = min(partmc_run(mode, radii, n_bins, dt, dt)[0] for _ in range(3))
    return min(run[0] for run in runs) - setup, *runs[0][1:]


def golovin(radius, water, radii, moments, tolerance):
    """The cheapest grid and step that meet the moments."""
    number = water / (1000.0 * 4.0 / 3.0 * np.pi * radius**3)
    mode = {"mode_type": "exp", "num_conc": number, "diam_at_mean_vol": 2.0 * radius}
    settings = [
        (bins, dt)
        for bins in (2, 3, 4, 5, 6, 8, 12)
        for dt in (30, 20, 15, 12, 10, 8, 6, 5, 4, 3, 2, 1)
    ]
    for bins, dt in sorted(settings, key=lambda one: one[0] ** 2 / one[1]):
        n_bins = round(3 * bins * np.log2(radii[1] / radii[0]))
        _, mass, found = partmc_run(mode, radii, n_bins, dt, 3600.0)
        error = np.abs([found @ mass**order for order in (0, 2, 3)] / np.array(moments) - 1.0).max()
        if error <= tolerance:
            break
    seconds = partmc_loop(mode, radii, n_bins, dt, 3600.0)[0]
    return {"seconds": seconds, "note": f"{bins} bins per doubling, {dt} s: {100 * error:.1f} %"}


def pairs(number, radius, width, radii, n_bins):
    mode = {
        "mode_type": "log_normal",
        "num_conc": number,
        "geom_mean_diam": 2.0 * radius,
        "log10_geom_std_dev": np.log10(width),
    }
    seconds = partmc_loop(mode, radii, n_bins, 0.01, 20.0)[0]
    return {"seconds": seconds / 1999 / (n_bins * (n_bins + 1) / 2)}


def cheapest(run, settings, tolerances):
    """The first setting within the tolerances of the last. A peer has constants of its own."""
    finest = run(settings[-1])
    assert np.isfinite(finest[1]).all()
    for setting in settings[:-1]:
        seconds, values = run(setting)
        if (np.abs(np.array(values) / finest[1] - 1.0) <= tolerances).all():
            return seconds, setting
    return finest[0], settings[-1]


def pyrcel_parcel(updraft, modes, n_bins):
    import pyrcel

    aerosols = [
        pyrcel.AerosolSpecies(
            str(index), pyrcel.Lognorm(mu=radius, sigma=width, N=number), kappa=kappa, bins=n_bins
        )
        for index, (number, radius, width, kappa) in enumerate(modes)
    ]
    model = pyrcel.ParcelModel(aerosols, updraft, 283.15, -0.02, 85000.0)
    for _ in range(2):  # the first compiles
        started = time.perf_counter()
        result = model.run(RISE / updraft, output_dt=1.0 / updraft, terminate=False)
    return time.perf_counter() - started, (result.summary["S_max"], result.Nd)


def pysdm_parcel(updraft, modes, rise_per_step):
    from PySDM import Formulae, products
    from PySDM.initialisation.spectra import Lognormal
    from PySDM_examples.featured.pyrcel_docs_testcase import Settings, Simulation

    settings = Settings(
        dz=rise_per_step,
        n_sd_per_mode=(200 // len(modes),) * len(modes),
        aerosol_modes_by_kappa={
            kappa: Lognormal(1e6 * number, 1e-6 * radius, width)
            for number, radius, width, kappa in modes
        },
        vertical_velocity=updraft,
        initial_temperature=283.15,
        initial_pressure=85000.0,
        initial_relative_humidity=0.98,
        displacement=RISE,
        formulae=Formulae(),
    )
    wanted = (
        products.PeakSaturation(name="peak"),
        products.ParticleSpecificConcentration(radius_range=(1.5e-6, 1.0), name="drops"),
    )
    model = Simulation(settings, products=wanted, rtol_thd=1e-6, rtol_x=1e-6).particulator
    model.advance(n_steps=1)  # compiles, well below cloud base
    model.products["peak"].get()  # which is NaN until it has been read once
    started = time.perf_counter()
    model.advance(n_steps=settings.nt - 1)
    seconds = (time.perf_counter() - started) * settings.nt / (settings.nt - 1)
    return seconds, (model.products["peak"].get()[0] - 1.0, model.products["drops"].get()[0])


def parcels(peer, cases, tolerances):
    run, settings, unit = {
        "pyrcel": (pyrcel_parcel, (12, 25, 50, 100), "bins a mode"),
        "pysdm": (pysdm_parcel, (10.0, 5.0, 2.0, 1.0, 0.25), "m a step"),
    }[peer]
    found = [
        cheapest(lambda setting, case=case: run(*case, setting), settings, tolerances)
        for case in cases
    ]
    return {
        "seconds": sum(seconds for seconds, _ in found),
        "note": f"{', '.join(f'{setting:g}' for _, setting in found)} {unit}",
    }


def kid(height, density):
    from PySDM_examples.featured.Shipway_and_Hill_2012 import Settings, Simulation

    settings = Settings(n_sd_per_gridbox=64, p0=1e5, kappa=0.9)
    settings.rhod = lambda z: np.interp(z, height, density)
    simulation, started, path = Simulation(settings), [], [0.0]

    def save(step):
        """Every 30 s, as in our run. The clock starts when the first steps have compiled."""
        if step == 3:
            started.append(time.perf_counter())
        if step % 30 == 0:
            get = [
                simulation.particulator.products[name].get()
                for name in ("cloud water mixing ratio", "rain water mixing ratio", "rhod")
            ]
            path.append(float(((get[0] + get[1]) * get[2]).sum() * 1e-3 * settings.dz))

    simulation.save = save
    simulation.run()
    return {
        "seconds": time.perf_counter() - started[0],
        "note": f"largest water path {max(path):.2f} kg m-2",
    }


if __name__ == "__main__":
    work = {one.__name__: one for one in (golovin, pairs, parcels, kid)}[sys.argv[1]]
    print(json.dumps(work(**json.loads(sys.argv[2]))))
