!> The operations of parcelbin on arrays that are passed by name, in single or double precision.
!! Call parcelbin_init of the module parcelbin first. docs/coupling.md lists the names.
module parcelbin_named
  use, intrinsic :: iso_c_binding
  implicit none
  private
  public :: parcelbin_arguments, parcelbin_call

  integer(c_int), parameter :: message_size = 4096, name_size = 64

  type, bind(c) :: named_array
    character(kind=c_char) :: name(name_size)
    type(c_ptr) :: data
    integer(c_int64_t) :: n_values
    integer(c_int) :: value_size
  end type

  !> It keeps the arrays' addresses, so they must be contiguous targets that outlive the call.
  type :: parcelbin_arguments
    private
    type(named_array), allocatable :: arrays(:)
    character(len=name_size) :: scattered = ''
  contains
    procedure, private :: add_single, add_double, add_text
    generic :: add => add_single, add_double, add_text
  end type

  interface
    subroutine c_call(operation, arrays, n_arrays, n_columns, n_levels, dt, text, length, flag) &
      bind(c, name='parcelbin_call')
      import
      character(kind=c_char) :: operation(*), text(*)
      type(named_array) :: arrays(*)
      integer(c_int), value :: n_arrays, n_columns, n_levels, length
      real(c_double), value :: dt
      integer(c_int) :: flag
    end subroutine
  end interface

contains

  subroutine parcelbin_call(operation, arguments, n_columns, n_levels, errmsg, errflg, dt)
    character(len=*), intent(in) :: operation
    type(parcelbin_arguments), intent(inout) :: arguments
    integer, intent(in) :: n_columns, n_levels
    character(len=*), intent(out) :: errmsg
    integer, intent(out) :: errflg
    real(c_double), intent(in), optional :: dt  ! of 'step' and 'advect'
    character(len=message_size, kind=c_char) :: text
    real(c_double) :: seconds
    integer(c_int) :: flag

    if (arguments%scattered /= '') then
      errmsg = trim(arguments%scattered)//' is not contiguous. Pass a copy of the section.'
      errflg = 1
      return
    end if
    seconds = -1  ! which an operation that needs a step refuses
    if (present(dt)) seconds = dt
    if (.not. allocated(arguments%arrays)) allocate (arguments%arrays(0))
    call c_call(trim(operation)//c_null_char, arguments%arrays, size(arguments%arrays, kind=c_int), &
                int(n_columns, c_int), int(n_levels, c_int), seconds, text, message_size, flag)
    errmsg = text(:index(text, c_null_char) - 1)
    errflg = flag
  end subroutine

  subroutine add_single(self, name, values)
    class(parcelbin_arguments), intent(inout) :: self
    character(len=*), intent(in) :: name
    real(c_float), target :: values(..)

    if (.not. is_contiguous(values)) then
      self%scattered = name
    else if (size(values) > 0) then
      call append(self, name, c_loc(values), size(values, kind=c_int64_t), 4_c_int)
    end if
  end subroutine

  subroutine add_double(self, name, values)
    class(parcelbin_arguments), intent(inout) :: self
    character(len=*), intent(in) :: name
    real(c_double), target :: values(..)

    if (.not. is_contiguous(values)) then
      self%scattered = name
    else if (size(values) > 0) then
      call append(self, name, c_loc(values), size(values, kind=c_int64_t), 8_c_int)
    end if
  end subroutine

  subroutine add_text(self, name, values)
    class(parcelbin_arguments), intent(inout) :: self
    character(len=*), intent(in) :: name
    character(len=*, kind=c_char), target :: values(:)

    if (.not. is_contiguous(values)) then
      self%scattered = name
    else if (size(values) > 0) then
      call append(self, name, c_loc(values), len(values)*size(values, kind=c_int64_t), 1_c_int)
    end if
  end subroutine

  subroutine append(self, name, address, n_values, value_size)
    type(parcelbin_arguments), intent(inout) :: self
    character(len=*), intent(in) :: name
    type(c_ptr), intent(in) :: address
    integer(c_int64_t), intent(in) :: n_values
    integer(c_int), intent(in) :: value_size
    character(len=name_size, kind=c_char) :: ended

    ended = trim(name)//c_null_char
    if (.not. allocated(self%arrays)) allocate (self%arrays(0))
    self%arrays = [self%arrays, &
                   named_array(transfer(ended, c_null_char, name_size), address, n_values, value_size)]
  end subroutine

end module
