!> A host with its own time loop and dynamics, which steps its columns in chunks.
!!   example_host CASE COLUMNS CHUNK STEPS DT TOP_DOWN RESULT
!! RESULT gets number, mass, temperature, vapour and the mass at the ground, as raw doubles.
program example_host
  use parcelbin
  implicit none
  integer, parameter :: wp = parcelbin_real
  real(wp), parameter :: cooling = 0.03125_wp  ! K in a step
  character(len=1024) :: namelist, path, word, errmsg
  integer :: n_columns, chunk, n_steps, errflg, repeat
  real(wp) :: dt
  logical :: top_down

  if (command_argument_count() /= 7) stop 'example_host CASE COLUMNS CHUNK STEPS DT TOP_DOWN RESULT'
  call get_command_argument(1, namelist)
  call get_command_argument(2, word); read (word, *) n_columns
  call get_command_argument(3, word); read (word, *) chunk
  call get_command_argument(4, word); read (word, *) n_steps
  call get_command_argument(5, word); read (word, *) dt
  call get_command_argument(6, word); read (word, *) top_down
  call get_command_argument(7, path)
  do repeat = 1, 2  ! one process may hold run after run
    call simulate()
  end do

contains

  subroutine simulate()
    real(wp), allocatable :: number(:, :, :, :), mass(:, :, :, :, :), aerosol_number(:, :, :), &
      aerosol_mass(:, :, :, :), gas(:, :, :), deposited(:, :, :)
    real(wp), allocatable, dimension(:, :) :: temperature, before, pressure, vapour, density, &
      thickness, nuclei
    integer :: n_levels, n_bins, n_components, n_categories, n_aerosol_bins, n_gases
    integer :: step, column, i, j, unit, repairs(4), n_repairs

    call parcelbin_init(namelist, top_down, n_bins, n_components, n_categories, n_aerosol_bins, &
                        n_gases, errmsg, errflg, n_levels=n_levels)
    call check()
    allocate (number(n_columns, n_levels, n_bins, n_categories), &
              mass(n_columns, n_levels, n_bins, n_components, n_categories), &
              aerosol_number(n_columns, n_levels, n_aerosol_bins), &
              aerosol_mass(n_columns, n_levels, n_aerosol_bins, n_components), &
              gas(n_columns, n_levels, n_gases), temperature(n_columns, n_levels))
    allocate (pressure, vapour, density, thickness, nuclei, before, mold=temperature)
    allocate (deposited(n_columns, n_components, n_categories), source=0.0_wp)
    call parcelbin_initial_state(number, mass, temperature, pressure, vapour, density, thickness, &
                                 errmsg, errflg, aerosol_number, aerosol_mass, gas, nuclei)
    call check()
    do column = 1, n_columns
      temperature(column, :) = temperature(column, :) - 0.25_wp*mod(column - 1, 16)
    end do

    n_repairs = 0
    do step = 1, n_steps
      before = temperature
      temperature = temperature - cooling
      ! The compiler copies each chunk in and out. A host that stores chunks apart saves that.
      !$omp parallel do private(j, errmsg, errflg, repairs) reduction(+:n_repairs)
      do i = 1, n_columns, chunk
        j = min(i + chunk - 1, n_columns)
        call parcelbin_run(dt, number(i:j, :, :, :), mass(i:j, :, :, :, :), temperature(i:j, :), &
                           pressure(i:j, :), vapour(i:j, :), density(i:j, :), thickness(i:j, :), &
                           errmsg, errflg, aerosol_number(i:j, :, :), aerosol_mass(i:j, :, :, :), &
                           gas(i:j, :, :), nuclei(i:j, :), deposited_mass=deposited(i:j, :, :), &
                           temperature_before=before(i:j, :), repairs=repairs)
        if (errflg /= 0) then
          print '(a, i0, 2a)', 'In the chunk from column ', i, ': ', trim(errmsg)
          stop 2
        end if
        n_repairs = n_repairs + sum(repairs)
      end do
    end do
    call parcelbin_finalize(errmsg, errflg)
    call check()

    print '(a, es10.3, a, i0)', 'mean liquid (kg/kg):', sum(mass(:, :, :, 1, 1))/size(vapour), &
      ', repairs: ', n_repairs
    open (newunit=unit, file=path, access='stream', status='replace')
    write (unit) number, mass, temperature, vapour, deposited
    close (unit)
  end subroutine

  subroutine check()
    if (errflg == 0) return
    print '(a)', trim(errmsg)
    stop 2
  end subroutine

end program
