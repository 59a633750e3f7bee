!> A host that uses netCDF itself, before and after parcelbin has read a netCDF file.
program netcdf_host
  use netcdf
  use parcelbin
  implicit none
  integer :: sizes(5), errflg, file, n_levels
  character(len=300) :: path, errmsg

  if (nf90_create('own.nc', nf90_netcdf4, file) /= nf90_noerr) error stop 'cannot create'
  call get_command_argument(1, path)
  call parcelbin_init(path, .false., sizes(1), sizes(2), sizes(3), sizes(4), sizes(5), errmsg, &
                      errflg, n_levels=n_levels)
  if (errflg /= 0) error stop trim(errmsg)
  if (nf90_close(file) /= nf90_noerr) error stop 'cannot close'
  print '(i0)', n_levels
end program
