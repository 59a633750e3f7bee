!> Passes an extended state by name, in single precision, and asks what the case holds.
program named_host
  use, intrinsic :: iso_c_binding, only: c_float, c_double
  use parcelbin
  use parcelbin_named
  implicit none
  integer :: n_bins, n_components, n_categories, n_aerosol, n_gases, errflg
  character(len=300) :: path, errmsg
  character(len=32), allocatable, target :: names(:)
  real(c_double), allocatable, target :: kappa(:)
  real(c_float), allocatable, target :: number(:, :, :, :), mass(:, :, :, :, :), haze(:, :, :, :), &
                                        haze_mass(:, :, :, :, :)
  real(c_float), target :: air(2, 3, 5), updraft(2, 3), droplets(2, 3)
  type(parcelbin_arguments) :: facts, state, stepping, wrong

  call get_command_argument(1, path)
  call parcelbin_init(path, .false., n_bins, n_components, n_categories, n_aerosol, n_gases, &
                      errmsg, errflg)
  if (errflg /= 0) error stop trim(errmsg)
  allocate (names(n_components), kappa(n_components))
  call facts%add('component_name', names)
  call facts%add('component_kappa', kappa)
  call parcelbin_call('describe', facts, 0, 0, errmsg, errflg)
  print '(a, 1x, f4.2)', trim(names(2)), kappa(2)

  allocate (number(2, 3, n_bins, n_categories), mass(2, 3, n_bins, n_components, n_categories))
  allocate (haze(2, 3, n_aerosol, 2), haze_mass(2, 3, n_aerosol, n_components, 2))
  call state%add('number', number)
  call state%add('mass', mass)
  call state%add('aerosol_number', haze(:, :, :, 1))
  call state%add('aerosol_mass', haze_mass(:, :, :, :, 1))
  call state%add('cohort_number', haze(:, :, :, 2))
  call state%add('cohort_mass', haze_mass(:, :, :, :, 2))
  call state%add('temperature', air(:, :, 1))
  call state%add('pressure', air(:, :, 2))
  call state%add('vapour', air(:, :, 3))
  call state%add('dry_air_density', air(:, :, 4))
  call state%add('layer_thickness', air(:, :, 5))
  call parcelbin_call('initial_state', state, 2, 3, errmsg, errflg)
  if (errflg /= 0) error stop trim(errmsg)

  air(:, :, 1) = air(:, :, 1) - 8
  updraft = 0.25
  stepping = state
  call stepping%add('updraft', updraft)
  call stepping%add('cloud_number', droplets)
  call parcelbin_call('step', stepping, 2, 3, errmsg, errflg, 20.0_c_double)
  if (errflg /= 0) error stop trim(errmsg)
  print '(2es16.8)', droplets(2, 3), sum(haze(2, 3, :, 2))

  wrong = state
  call wrong%add('updraught', updraft)
  call parcelbin_call('step', wrong, 2, 3, errmsg, errflg, 20.0_c_double)
  print '(a)', trim(errmsg)
  call parcelbin_call('step', state, 2, 2, errmsg, errflg, 20.0_c_double)
  print '(a)', trim(errmsg)
  call state%add('updraft', air(1, :, 1:2))
  call parcelbin_call('step', state, 2, 3, errmsg, errflg, 20.0_c_double)
  print '(a)', trim(errmsg)
end program
