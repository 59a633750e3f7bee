! Prints what Fortran reads from each file named on the command line.
program read_namelists
  implicit none
  double precision :: reals(12)
  integer :: integers(12), unit, n, status
  logical :: flags(12)
  character(len=20) :: words(12)
  character(len=4096) :: path
  namelist /group/ reals, integers, flags, words

  do n = 1, command_argument_count()
    reals = -7; integers = -7; flags = .false.; words = '-'
    call get_command_argument(n, path)
    open (newunit=unit, file=path)
    read (unit, nml=group, iostat=status)
    close (unit)
    print '(i0, 12("|", es25.17e3), 12("|", i0), 12("|", l1), 12("|", a))', &
      status, reals, integers, flags, words
  end do
end program
