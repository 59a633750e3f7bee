!> A host of 0.2.0 that uses every operation on arrays by name, with cohorts and rime.
!!   named_host CASE RESULT
!! RESULT gets the air, the particles and the answers of the last calls, as raw doubles.
program named_host
  use, intrinsic :: iso_c_binding, only: c_double, c_float
  use parcelbin
  use parcelbin_named
  implicit none
  integer, parameter :: columns = 2, levels = 3
  real(c_double), parameter :: dt = 20
  integer :: bins, components, categories, aerosol_bins, gases, errflg, step
  character(len=512) :: path, errmsg
  character(len=32), allocatable, target :: names(:)
  real(c_double), target :: moist_air = 1, vaporisation_heat = 2.5e6_c_double, &
                            fusion_heat = 3.34e5_c_double, heat_capacity = 1004, repairs(4)
  real(c_double), target, dimension(columns, levels) :: &
    temperature, pressure, vapour, density, thickness, used_nuclei, temperature_before, &
    pressure_before, vapour_before, number_made, riming, cloud_number, ice_water
  real(c_float), target, dimension(columns, levels) :: updraft, cloud_fraction
  real(c_double), target :: given(columns, levels, 5), mass_flux(columns, levels + 1)
  real(c_double), allocatable, target :: &
    edges(:), number(:, :, :, :), mass(:, :, :, :, :), aerosol_number(:, :, :), &
    aerosol_mass(:, :, :, :), cohort_number(:, :, :), cohort_mass(:, :, :, :), parts(:, :, :, :, :)
  type(parcelbin_arguments) :: options, facts, state, arguments

  call get_command_argument(1, path)
  call parcelbin_init(path, .false., bins, components, categories, aerosol_bins, gases, errmsg, errflg)
  if (errflg /= 0) error stop trim(errmsg)

  call options%add('moist_air', moist_air)
  call options%add('vaporisation_heat', vaporisation_heat)
  call options%add('fusion_heat', fusion_heat)
  call options%add('heat_capacity', heat_capacity)
  call perform('configure', options)

  allocate (names(components), edges(bins + 1))
  call facts%add('component_name', names)
  call facts%add('mass_edges', edges)
  call perform('describe', facts)
  print '(a)', names

  allocate (number(columns, levels, bins, categories), parts(columns, levels, bins, 3, 2))
  allocate (mass(columns, levels, bins, components, categories))
  allocate (aerosol_number(columns, levels, aerosol_bins))
  allocate (aerosol_mass(columns, levels, aerosol_bins, components))
  allocate (cohort_number, mold=aerosol_number)
  allocate (cohort_mass, mold=aerosol_mass)
  call state%add('number', number)
  call state%add('mass', mass)
  call state%add('temperature', temperature)
  call state%add('pressure', pressure)
  call state%add('vapour', vapour)
  call state%add('dry_air_density', density)
  call state%add('layer_thickness', thickness)
  call state%add('aerosol_number', aerosol_number)
  call state%add('aerosol_mass', aerosol_mass)
  call state%add('used_nuclei', used_nuclei)
  call state%add('cohort_number', cohort_number)
  call state%add('cohort_mass', cohort_mass)
  call state%add('frozen_parts', parts)
  call perform('initial_state', state)
  thickness = 500

  given(:, :, 1) = 2.0_c_double**(-12)
  given(:, :, 2) = 2e7_c_double
  given(:, :, 3) = 4
  given(:, :, 4) = 2.0_c_double**(-14)
  given(:, :, 5) = 1e4_c_double
  arguments = state
  call arguments%add('cloud_water', given(:, :, 1))
  call arguments%add('cloud_number', given(:, :, 2))
  call arguments%add('cloud_shape', given(:, :, 3))
  call arguments%add('ice_water', given(:, :, 4))
  call arguments%add('ice_number', given(:, :, 5))
  call perform('from_bulk', arguments)

  mass_flux = 0.5
  updraft = 1
  cloud_fraction(1, :) = 1
  cloud_fraction(2, :) = 0.75
  do step = 1, 2
    arguments = state
    call arguments%add('mass_flux', mass_flux)
    call perform('advect', arguments)

    temperature_before = temperature
    pressure_before = pressure
    vapour_before = vapour
    temperature = temperature - 0.5
    arguments = state
    call arguments%add('temperature_before', temperature_before)
    call arguments%add('pressure_before', pressure_before)
    call arguments%add('vapour_before', vapour_before)
    call arguments%add('updraft', updraft)
    call arguments%add('cloud_fraction', cloud_fraction)
    call arguments%add('repairs', repairs)
    call arguments%add('number_made', number_made)
    call arguments%add('cloud_riming_rate', riming)
    call arguments%add('cloud_number', cloud_number)
    call perform('step', arguments)
  end do

  arguments = state
  call arguments%add('ice_water', ice_water)
  call perform('to_bulk', arguments)
  call parcelbin_finalize(errmsg, errflg)
  if (errflg /= 0) error stop trim(errmsg)

  call get_command_argument(2, path)
  open (10, file=trim(path), access='stream', status='replace')
  write (10) edges, temperature, vapour, number, mass, aerosol_number, aerosol_mass, &
    cohort_number, cohort_mass, parts, repairs, number_made, riming, cloud_number, ice_water
  close (10)

contains

  subroutine perform(operation, arrays)
    character(len=*), intent(in) :: operation
    type(parcelbin_arguments), intent(inout) :: arrays

    call parcelbin_call(operation, arrays, columns, levels, errmsg, errflg, dt)
    if (errflg /= 0) error stop operation//': '//trim(errmsg)
  end subroutine

end program
