!> parcelbin for Fortran hosts. Every call sets errflg to 0, or to 1 with the cause in errmsg.
!! Amounts are per kg of dry air, and all units are SI.
module parcelbin
  use, intrinsic :: iso_c_binding
  implicit none
  private
  public :: parcelbin_init, parcelbin_run, parcelbin_finalize
  public :: parcelbin_initial_state, parcelbin_mass_edges

  integer, parameter, public :: parcelbin_real = c_double
  integer(c_int), parameter :: message_size = 4096

  type, bind(c) :: sizes_type
    integer(c_int) :: n_levels = 0, n_bins = 0, n_components = 0, n_categories = 0
    integer(c_int) :: n_aerosol_bins = 0, n_gases = 0
  end type

  type, bind(c) :: block_type
    integer(c_int) :: n_columns, n_levels
    type(c_ptr) :: number, mass, temperature, pressure, vapour, dry_air_density, layer_thickness
    type(c_ptr) :: aerosol_number, aerosol_mass, gas, used_nuclei
    type(c_ptr) :: peak_supersaturation = c_null_ptr, reacted_mass = c_null_ptr
    type(c_ptr) :: precipitation_flux = c_null_ptr, deposited_mass = c_null_ptr
    type(c_ptr) :: temperature_before = c_null_ptr, pressure_before = c_null_ptr
    type(c_ptr) :: vapour_before = c_null_ptr
  end type

  type(sizes_type), save :: sizes

  interface
    subroutine c_init(path, top_down, threads, sizes, text, length, flag) bind(c, name='parcelbin_init')
      import
      character(kind=c_char) :: path(*), text(*)
      integer(c_int), value :: top_down, threads, length
      type(sizes_type) :: sizes
      integer(c_int) :: flag
    end subroutine
    subroutine c_mass_edges(edges, text, length, flag) bind(c, name='parcelbin_mass_edges')
      import
      type(c_ptr), value :: edges
      character(kind=c_char) :: text(*)
      integer(c_int), value :: length
      integer(c_int) :: flag
    end subroutine
    subroutine c_initial_state(arrays, text, length, flag) bind(c, name='parcelbin_initial_state')
      import
      type(block_type) :: arrays
      character(kind=c_char) :: text(*)
      integer(c_int), value :: length
      integer(c_int) :: flag
    end subroutine
    subroutine c_run(arrays, dt, repairs, text, length, flag) bind(c, name='parcelbin_run')
      import
      type(block_type) :: arrays
      real(c_double), value :: dt
      character(kind=c_char) :: text(*)
      integer(c_int), value :: length
      integer(c_int) :: repairs(4), flag
    end subroutine
    subroutine c_finalize(text, length, flag) bind(c, name='parcelbin_finalize')
      import
      character(kind=c_char) :: text(*)
      integer(c_int), value :: length
      integer(c_int) :: flag
    end subroutine
  end interface

contains

  !> \section arg_table_parcelbin_init Argument Table
  !! \htmlinclude parcelbin_init.html
  subroutine parcelbin_init(namelist, top_down, n_bins, n_components, n_categories, &
                            n_aerosol_bins, n_gases, errmsg, errflg, threads, n_levels)
    character(len=*), intent(in) :: namelist  ! a path, or a shipped case
    logical, intent(in) :: top_down           ! level 1 is the highest
    integer, intent(out) :: n_bins, n_components, n_categories, n_aerosol_bins, n_gases
    character(len=*), intent(out) :: errmsg
    integer, intent(out) :: errflg
    integer, intent(in), optional :: threads    ! of parcelbin's own; 1 by default
    integer, intent(out), optional :: n_levels  ! of the namelist
    character(len=message_size, kind=c_char) :: text
    integer(c_int) :: flag, n_threads

    n_threads = 1
    if (present(threads)) n_threads = int(threads, c_int)
    call c_init(trim(namelist)//c_null_char, merge(1_c_int, 0_c_int, top_down), n_threads, sizes, &
                text, message_size, flag)
    call report(text, flag, errmsg, errflg)
    n_bins = sizes%n_bins
    n_components = sizes%n_components
    n_categories = sizes%n_categories
    n_aerosol_bins = sizes%n_aerosol_bins
    n_gases = sizes%n_gases
    if (present(n_levels)) n_levels = sizes%n_levels
  end subroutine

  !> The n_bins + 1 masses between the bins.
  subroutine parcelbin_mass_edges(edges, errmsg, errflg)
    real(c_double), intent(out), contiguous, target :: edges(:)
    character(len=*), intent(out) :: errmsg
    integer, intent(out) :: errflg
    character(len=message_size, kind=c_char) :: text
    integer(c_int) :: flag
    type(c_ptr) :: address

    call begin(errmsg, errflg)
    call locate('edges', edges, [int(sizes%n_bins) + 1], address, errmsg, errflg)
    if (errflg /= 0) return
    call c_mass_edges(address, text, message_size, flag)
    call report(text, flag, errmsg, errflg)
  end subroutine

  !> Fills every column with the namelist's starting state. The shapes are those of parcelbin_run.
  subroutine parcelbin_initial_state(number, mass, temperature, pressure, vapour, dry_air_density, &
                                     layer_thickness, errmsg, errflg, aerosol_number, &
                                     aerosol_mass, gas, used_nuclei)
    real(c_double), intent(out), contiguous, target :: number(:, :, :, :), mass(:, :, :, :, :)
    real(c_double), intent(out), contiguous, target, dimension(:, :) :: temperature, pressure, &
      vapour, dry_air_density, layer_thickness
    character(len=*), intent(out) :: errmsg
    integer, intent(out) :: errflg
    real(c_double), intent(out), contiguous, target, optional :: aerosol_number(:, :, :), &
      aerosol_mass(:, :, :, :), gas(:, :, :), used_nuclei(:, :)
    character(len=message_size, kind=c_char) :: text
    integer(c_int) :: flag
    type(block_type) :: arrays

    call gather(number, mass, temperature, pressure, vapour, dry_air_density, layer_thickness, &
                aerosol_number, aerosol_mass, gas, used_nuclei, arrays, errmsg, errflg)
    if (errflg /= 0) return
    call c_initial_state(arrays, text, message_size, flag)
    call report(text, flag, errmsg, errflg)
  end subroutine

  !> \section arg_table_parcelbin_run Argument Table
  !! \htmlinclude parcelbin_run.html
  subroutine parcelbin_run(dt, number, mass, temperature, pressure, vapour, dry_air_density, &
                           layer_thickness, errmsg, errflg, aerosol_number, aerosol_mass, gas, &
                           used_nuclei, peak_supersaturation, reacted_mass, precipitation_flux, &
                           deposited_mass, temperature_before, pressure_before, vapour_before, &
                           repairs)
    real(c_double), intent(in) :: dt
    ! (column, level, bin, category) and (column, level, bin, component, category)
    real(c_double), intent(inout), contiguous, target :: number(:, :, :, :), mass(:, :, :, :, :)
    ! (column, level)
    real(c_double), intent(inout), contiguous, target, dimension(:, :) :: temperature, vapour
    real(c_double), intent(in), contiguous, target, dimension(:, :) :: pressure, dry_air_density, &
      layer_thickness
    character(len=*), intent(out) :: errmsg
    integer, intent(out) :: errflg
    real(c_double), intent(inout), contiguous, target, optional :: &
      aerosol_number(:, :, :), &     ! (column, level, aerosol bin)
      aerosol_mass(:, :, :, :), &    ! (column, level, aerosol bin, component)
      gas(:, :, :), &                ! (column, level, gas)
      used_nuclei(:, :), peak_supersaturation(:, :), &
      reacted_mass(:, :, :), &       ! (column, level, component)
      precipitation_flux(:, :), &    ! (column, category)
      deposited_mass(:, :, :)        ! (column, component, category)
    ! The air before the host's dynamics changed it in this step
    real(c_double), intent(in), contiguous, target, optional, dimension(:, :) :: &
      temperature_before, pressure_before, vapour_before
    integer, intent(out), optional :: repairs(4)  ! as in parcelbin.h
    character(len=message_size, kind=c_char) :: text
    integer(c_int) :: flag, counts(4)
    integer :: cells(2)
    type(block_type) :: arrays

    if (present(repairs)) repairs = 0
    call gather(number, mass, temperature, pressure, vapour, dry_air_density, layer_thickness, &
                aerosol_number, aerosol_mass, gas, used_nuclei, arrays, errmsg, errflg)
    cells = shape(temperature)
    if (present(peak_supersaturation)) call locate('peak_supersaturation', peak_supersaturation, &
      cells, arrays%peak_supersaturation, errmsg, errflg)
    if (present(reacted_mass)) call locate('reacted_mass', reacted_mass, &
      [integer :: cells, sizes%n_components], arrays%reacted_mass, errmsg, errflg)
    if (present(precipitation_flux)) call locate('precipitation_flux', precipitation_flux, &
      [integer :: cells(1), sizes%n_categories], arrays%precipitation_flux, errmsg, errflg)
    if (present(deposited_mass)) call locate('deposited_mass', deposited_mass, &
      [integer :: cells(1), sizes%n_components, sizes%n_categories], arrays%deposited_mass, errmsg, errflg)
    if (present(temperature_before)) call locate('temperature_before', temperature_before, &
      cells, arrays%temperature_before, errmsg, errflg)
    if (present(pressure_before)) call locate('pressure_before', pressure_before, &
      cells, arrays%pressure_before, errmsg, errflg)
    if (present(vapour_before)) call locate('vapour_before', vapour_before, &
      cells, arrays%vapour_before, errmsg, errflg)
    if (errflg /= 0 .or. size(temperature) == 0) return
    counts = 0
    call c_run(arrays, dt, counts, text, message_size, flag)
    call report(text, flag, errmsg, errflg)
    if (present(repairs)) repairs = counts
  end subroutine

  !> \section arg_table_parcelbin_finalize Argument Table
  !! \htmlinclude parcelbin_finalize.html
  subroutine parcelbin_finalize(errmsg, errflg)
    character(len=*), intent(out) :: errmsg
    integer, intent(out) :: errflg
    character(len=message_size, kind=c_char) :: text
    integer(c_int) :: flag

    call c_finalize(text, message_size, flag)
    call report(text, flag, errmsg, errflg)
    sizes = sizes_type()
  end subroutine

  subroutine gather(number, mass, temperature, pressure, vapour, dry_air_density, layer_thickness, &
                    aerosol_number, aerosol_mass, gas, used_nuclei, arrays, errmsg, errflg)
    real(c_double), target :: number(:, :, :, :), mass(:, :, :, :, :)
    real(c_double), target, dimension(:, :) :: temperature, pressure, vapour, dry_air_density, &
      layer_thickness
    real(c_double), target, optional :: aerosol_number(:, :, :), aerosol_mass(:, :, :, :), &
      gas(:, :, :), used_nuclei(:, :)
    type(block_type), intent(out) :: arrays
    character(len=*), intent(out) :: errmsg
    integer, intent(out) :: errflg
    integer :: cells(2)

    call begin(errmsg, errflg)
    cells = shape(temperature)
    arrays%n_columns = cells(1)
    arrays%n_levels = cells(2)
    arrays%aerosol_number = c_null_ptr
    arrays%aerosol_mass = c_null_ptr
    arrays%gas = c_null_ptr
    arrays%used_nuclei = c_null_ptr
    call locate('number', number, [integer :: cells, sizes%n_bins, sizes%n_categories], arrays%number, &
                errmsg, errflg)
    call locate('mass', mass, [integer :: cells, sizes%n_bins, sizes%n_components, &
                sizes%n_categories], arrays%mass, errmsg, errflg)
    call locate('temperature', temperature, cells, arrays%temperature, errmsg, errflg)
    call locate('pressure', pressure, cells, arrays%pressure, errmsg, errflg)
    call locate('vapour', vapour, cells, arrays%vapour, errmsg, errflg)
    call locate('dry_air_density', dry_air_density, cells, arrays%dry_air_density, errmsg, errflg)
    call locate('layer_thickness', layer_thickness, cells, arrays%layer_thickness, errmsg, errflg)
    if (present(aerosol_number)) call locate('aerosol_number', aerosol_number, &
      [integer :: cells, sizes%n_aerosol_bins], arrays%aerosol_number, errmsg, errflg)
    if (present(aerosol_mass)) call locate('aerosol_mass', aerosol_mass, &
      [integer :: cells, sizes%n_aerosol_bins, sizes%n_components], arrays%aerosol_mass, errmsg, errflg)
    if (present(gas)) call locate('gas', gas, [integer :: cells, sizes%n_gases], arrays%gas, errmsg, errflg)
    if (present(used_nuclei)) call locate('used_nuclei', used_nuclei, cells, arrays%used_nuclei, &
                                          errmsg, errflg)
  end subroutine

  subroutine begin(errmsg, errflg)
    character(len=*), intent(out) :: errmsg
    integer, intent(out) :: errflg

    errflg = merge(1, 0, sizes%n_bins == 0)
    errmsg = ''
    if (errflg /= 0) errmsg = 'parcelbin is not set up. Call parcelbin_init first.'
  end subroutine

  !> The address of an array of the right shape. An earlier error stands.
  subroutine locate(name, array, wanted, address, errmsg, errflg)
    character(len=*), intent(in) :: name
    real(c_double), target :: array(..)
    integer, intent(in) :: wanted(:)
    type(c_ptr), intent(out) :: address
    character(len=*), intent(inout) :: errmsg
    integer, intent(inout) :: errflg
    character(len=80) :: has, needs

    address = c_null_ptr
    if (errflg /= 0) return
    if (any(shape(array) /= wanted)) then
      write (has, '(*(i0, :, ", "))') shape(array)
      write (needs, '(*(i0, :, ", "))') wanted
      errmsg = name//' has the shape ('//trim(has)//'). It must be ('//trim(needs)//').'
      errflg = 1
    else if (size(array) > 0) then
      address = c_loc(array)
    end if
  end subroutine

  subroutine report(text, flag, errmsg, errflg)
    character(len=*, kind=c_char), intent(in) :: text
    integer(c_int), intent(in) :: flag
    character(len=*), intent(out) :: errmsg
    integer, intent(out) :: errflg

    errmsg = text(:index(text, c_null_char) - 1)
    errflg = flag
  end subroutine

end module
