program careless_host
  use, intrinsic :: ieee_arithmetic
  use parcelbin
  implicit none
  real(parcelbin_real) :: number(3, 2, 30, 3), mass(3, 2, 30, 17, 3), had(3, 2, 30, 17, 3)
  real(parcelbin_real), dimension(3, 2) :: temperature, pressure, vapour, density, thickness
  character(len=80) :: errmsg
  integer :: errflg, n(5), repairs(4)

  call step(number)
  call set_up('missing.nml')
  call set_up('gcm_cell')
  call set_up('gcm_cell')
  call parcelbin_initial_state(number, mass, temperature, pressure, vapour, density, thickness, &
                               errmsg, errflg)
  call show()
  call step(number(:, :, 2:, :))
  mass(1, 1, 12, 2, 1) = -1d-20
  had = mass
  temperature(3, 2) = ieee_value(1d0, ieee_quiet_nan)
  call step(number)
  print '(l1)', all(mass == had)
  temperature(3, 2) = 260
  call parcelbin_run(60d0, number, mass, temperature, pressure, vapour, density, thickness, &
                     errmsg, errflg, repairs=repairs)
  print '(3(i0, 1x))', errflg, repairs(1), count(mass < 0)
  call parcelbin_finalize(errmsg, errflg)
  call show()

contains

  subroutine set_up(path)
    character(len=*) :: path
    call parcelbin_init(path, .false., n(1), n(2), n(3), n(4), n(5), errmsg, errflg)
    call show()
  end subroutine

  subroutine step(counts)
    real(parcelbin_real) :: counts(:, :, :, :)
    call parcelbin_run(60d0, counts, mass, temperature, pressure, vapour, density, thickness, &
                       errmsg, errflg)
    call show()
  end subroutine

  subroutine show()
    print '(i0, 1x, a)', errflg, trim(errmsg)
  end subroutine

end program
