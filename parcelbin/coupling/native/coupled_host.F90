!> A host with its own advection and Kessler's scheme, which calls parcelbin beside that scheme.
!! Its columns are lifted at different speeds. In each step it turns its cloud and rain into bins,
!! lets those collide, and notes both schemes' rates; its own state is left alone.
!!
!!   coupled_host NAMELIST RESULT.csv      Compile with -DUSE_MPI to share out the columns.
program coupled_host
#ifdef USE_MPI
  use mpi
#endif
  use parcelbin, only: parcelbin_init, parcelbin_finalize, dp => parcelbin_real
  use parcelbin_named, only: parcelbin_arguments, parcelbin_call
  implicit none

  integer, parameter :: n_levels = 60, n_figures = 5
  real(dp), parameter :: dz = 50
  integer :: n_columns, n_steps, n_own, rank = 0, n_ranks = 1, errflg, step, unit, column
  integer :: n_bins, n_components, n_categories, n_aerosol_bins, n_gases
  real(dp) :: dt, droplet_number
  character(len=512) :: namelist_file, result_file, errmsg
  namelist /host/ n_columns, n_steps, dt, droplet_number

  ! The host's state, (column, level), and for each column and step what it notes.
  real(dp), allocatable, target, dimension(:, :) :: temperature, pressure, density, vapour, cloud, rain
  real(dp), allocatable :: speed(:), figures(:, :, :), all_figures(:, :, :)

#ifdef USE_MPI
  call MPI_Init(errflg)
  call MPI_Comm_rank(MPI_COMM_WORLD, rank, errflg)
  call MPI_Comm_size(MPI_COMM_WORLD, n_ranks, errflg)
#endif
  call get_command_argument(1, namelist_file)
  call get_command_argument(2, result_file)
  if (result_file == '') error stop 'usage: coupled_host NAMELIST RESULT.csv'
  open (newunit=unit, file=namelist_file, status='old', action='read')
  read (unit, host)
  close (unit)
  if (mod(n_columns, n_ranks) /= 0) error stop 'the ranks must divide n_columns'
  n_own = n_columns/n_ranks

  call parcelbin_init(namelist_file, .false., n_bins, n_components, n_categories, n_aerosol_bins, &
                      n_gases, errmsg, errflg)
  call check()
  call start()
  do step = 1, n_steps
    if (step*dt <= 600) call lift(sin(acos(-1.0_dp)*(step - 0.5_dp)*dt/600))
    call condense()
    call ask_parcelbin(figures(4, step, :), figures(5, step, :))
    call kessler(figures(2, step, :), figures(3, step, :))
    figures(1, step, :) = path(cloud + rain)
  end do
  call parcelbin_finalize(errmsg, errflg)

#ifdef USE_MPI
  allocate (all_figures(n_figures, n_steps, n_columns))
  call MPI_Gather(figures, size(figures), MPI_DOUBLE_PRECISION, all_figures, size(figures), &
                  MPI_DOUBLE_PRECISION, 0, MPI_COMM_WORLD, errflg)
  call MPI_Finalize(errflg)
#else
  all_figures = figures
#endif
  if (rank == 0) then
    open (newunit=unit, file=result_file, status='replace', action='write')
    write (unit, '(a)') 'column,time,water_path,host_autoconversion,host_accretion,'// &
      'bin_autoconversion,bin_accretion'
    write (unit, '((i0, 6(",", es24.16e3)))') &
      ((column, step*dt, all_figures(:, step, column), step=1, n_steps), column=1, n_columns)
    close (unit)
  end if

contains

  subroutine check()
    if (errflg /= 0) error stop trim(errmsg)
  end subroutine

  !> The column's sum of an amount per kg.
  function path(amount)
    real(dp), intent(in) :: amount(:, :)
    real(dp) :: path(n_own)

    path = sum(amount*density, 2)*dz
  end function

  subroutine start()
    real(dp) :: height
    integer :: level

    allocate (temperature(n_own, n_levels), figures(n_figures, n_steps, n_own))
    allocate (pressure, density, vapour, cloud, rain, mold=temperature)
    do level = 1, n_levels
      height = (level - 0.5_dp)*dz
      temperature(:, level) = 297.9_dp - 0.0098_dp*height + 0.0053_dp*max(height - 740, 0.0_dp)
      pressure(:, level) = 1e5_dp*exp(-height/8550)
      vapour(:, level) = min(0.015_dp - 1.6e-6_dp*height, 0.0171_dp - 4.5e-6_dp*height)
    end do
    density = pressure/(287.04_dp*temperature)
    cloud = 0
    rain = 0
    speed = [(1 + 2*real(rank*n_own + column, dp)/n_columns, column=1, n_own)]
  end subroutine

  !> Upwind, at a fixed temperature.
  subroutine lift(strength)
    real(dp), intent(in) :: strength
    real(dp) :: courant(n_own)
    integer :: level

    courant = strength*speed*dt/dz
    do level = n_levels, 2, -1
      vapour(:, level) = vapour(:, level) + courant*(vapour(:, level - 1) - vapour(:, level))
      cloud(:, level) = cloud(:, level) + courant*(cloud(:, level - 1) - cloud(:, level))
      rain(:, level) = rain(:, level) + courant*(rain(:, level - 1) - rain(:, level))
    end do
  end subroutine

  subroutine condense()
    real(dp) :: partial, gain
    integer :: level

    do level = 1, n_levels
      !GCC$ novector
      do column = 1, n_own
        partial = 611.2_dp*exp(17.67_dp*(1 - 243.5_dp/(temperature(column, level) - 29.65_dp)))
        gain = vapour(column, level) - 0.622_dp*partial/(pressure(column, level) - partial)
        gain = max(gain, -cloud(column, level))
        vapour(column, level) = vapour(column, level) - gain
        cloud(column, level) = cloud(column, level) + gain
      end do
    end do
  end subroutine

  !> Kessler (1969), with rain that falls at 4 m/s and does not evaporate. The rates are per m2.
  subroutine kessler(autoconversion, accretion)
    real(dp), intent(out) :: autoconversion(:), accretion(:)
    real(dp), dimension(n_own, n_levels) :: converted, collected, falling

    converted = 1e-3_dp*max(cloud - 1e-3_dp, 0.0_dp)
    collected = 2.2_dp*cloud*sqrt(rain)*sqrt(sqrt(rain))*sqrt(sqrt(sqrt(rain)))  ! the power 7/8
    autoconversion = path(converted)
    accretion = path(collected)
    cloud = cloud - dt*(converted + collected)
    falling = rain*density*4*dt/dz
    rain = rain + dt*(converted + collected) + (eoshift(falling, 1, dim=2) - falling)/density
  end subroutine

  !> The same rates, from one step of bins that hold the host's cloud and rain.
  subroutine ask_parcelbin(autoconversion, accretion)
    real(dp), intent(out) :: autoconversion(:), accretion(:)
    real(dp), allocatable, target :: number(:, :, :, :), mass(:, :, :, :, :), haze(:, :, :), &
                                     haze_mass(:, :, :, :)
    real(dp), target, dimension(n_own, n_levels) :: droplets, raindrops, warmth, moisture, &
                                                    thickness, converted, collected
    type(parcelbin_arguments) :: bins, filling, stepping

    allocate (number(n_own, n_levels, n_bins, n_categories))
    allocate (mass(n_own, n_levels, n_bins, n_components, n_categories))
    allocate (haze(n_own, n_levels, n_aerosol_bins), source=0.0_dp)
    allocate (haze_mass(n_own, n_levels, n_aerosol_bins, n_components), source=0.0_dp)
    call bins%add('number', number)
    call bins%add('mass', mass)
    call bins%add('dry_air_density', density)

    droplets = droplet_number
    raindrops = 8e6_dp*sqrt(sqrt(density*rain/(acos(-1.0_dp)*8e9_dp)))/density  ! Marshall and Palmer
    filling = bins
    call filling%add('cloud_water', cloud)
    call filling%add('cloud_number', droplets)
    call filling%add('rain_water', rain)
    call filling%add('rain_number', raindrops)
    call parcelbin_call('from_bulk', filling, n_own, n_levels, errmsg, errflg)
    call check()

    warmth = temperature
    moisture = vapour
    thickness = dz
    stepping = bins
    call stepping%add('aerosol_number', haze)
    call stepping%add('aerosol_mass', haze_mass)
    call stepping%add('temperature', warmth)
    call stepping%add('pressure', pressure)
    call stepping%add('vapour', moisture)
    call stepping%add('layer_thickness', thickness)
    call stepping%add('autoconversion_rate', converted)
    call stepping%add('accretion_rate', collected)
    call parcelbin_call('step', stepping, n_own, n_levels, errmsg, errflg, dt)
    call check()
    autoconversion = path(converted)
    accretion = path(collected)
  end subroutine

end program
