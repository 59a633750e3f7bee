"""The balance of coalescence and breakup, beside the disdrometers' minutes above 40 mm/h."""

import matplotlib.pyplot as plt
import numpy as np

import parcelbin
from validation.measurements import main, read_table

LAWS = ("straub", "mcfarquhar", "low_list")


def balance(law, changes=None):
    """A box after two hours, from Marshall and Palmer's rain of 54 mm/h."""
    settings = {"air.pressure": 101325.0, "liquid.rain_rate_mm_h": 54.0, "run.t_end": 7200.0}
    settings |= {"breakup.fragments": law, "run.output_interval": 7200.0}
    return parcelbin.run("breakup_box", settings | (changes or {})).isel(time=-1)


def under_shaft(law):
    """The lowest layer under 3 km of fall, from Marshall and Palmer's rain of 50 mm/h."""
    air = {"height": [0.0, 3000.0], "theta": [298.0, 308.0], "vapour": [0.015, 0.007]}
    case = {
        "run": {"driver": "column", "t_end": 1800.0, "dt": 5.0, "output_interval": 1800.0},
        "grid": {"radius_min": 5e-6, "radius_max": 6e-3},
        "column": {"top": 3000.0, "n_levels": 30, **air},
        "liquid": {"spectrum": "marshall_palmer", "rain_rate_mm_h": 50.0, "inflow": True},
        "coagulation": {},
        "breakup": {"fragments": law},
        "sedimentation": {},
    }
    return parcelbin.run(case).isel(time=-1, height=0)


def size_and_echo(result):
    """D_m [mm], and Z over R [mm6 m-3 per mm h-1]."""
    seen = result.parcelbin.disdrometer()
    echo = 10.0 ** (0.1 * seen.disdrometer_reflectivity)
    return 1e3 * float(seen.mass_weighted_diameter), float(echo / seen.disdrometer_rain_rate)


def measured(folder):
    """D_m and Z over R of each heavy minute, in the units of `size_and_echo`."""
    table = read_table(folder / "heavy_rain_minutes.csv")
    heavy = table[table["rain_rate"] > 40.0]
    return np.array([heavy["dm"], 10.0 ** (0.1 * heavy["reflectivity"]) / heavy["rain_rate"]])


def compare(folder):
    return measured(folder), {law: (balance(law), under_shaft(law)) for law in LAWS}


def draw(found):
    minutes, runs = found
    figure, (left, right) = plt.subplots(1, 2, figsize=(9.5, 3.8), layout="constrained")
    left.semilogy(*minutes, ".", color="grey", label="measured minutes")
    print("D_m (mm) and Z/R at 10, 50 and 90 % of the minutes:")
    print(np.percentile(minutes, [10, 50, 90], axis=1).T.round(2).tolist())
    for at, (law, (box, shaft)) in enumerate(runs.items()):
        left.plot(*size_and_echo(box), "s", color=f"C{at}", label=f"{law}, in balance")
        left.plot(*size_and_echo(shaft), "v", color=f"C{at}", label=f"{law}, after 3 km")
        spectrum = box.parcelbin.spectrum()
        diameter = 2e3 * spectrum.radius
        right.semilogy(diameter, spectrum / diameter, label=law)
        echo = float(shaft.parcelbin.disdrometer().disdrometer_reflectivity)
        text = "{}: in balance {:.2f} and {:.0f}, under the shaft {:.2f} and {:.0f}, {:.1f} dBZ"
        print(text.format(law, *size_and_echo(box), *size_and_echo(shaft), echo))
    left.set(xlabel="$D_m$ (mm)", ylabel="$Z/R$ (mm$^6$ m$^{-3}$ per mm h$^{-1}$)")
    left.legend(frameon=False, fontsize=8, loc="lower right")
    right.set(xlabel="Diameter (mm)", xlim=(0, 6), ylim=(1, 2e4))
    right.set_ylabel("Drops in balance (m$^{-3}$ mm$^{-1}$)")
    right.legend(frameon=False)
    return figure


if __name__ == "__main__":
    main("heavy_rain", compare, draw)
