# Builds the example host against the library in this folder.
ifeq ($(origin FC),default)
FC = gfortran
endif
FFLAGS ?= -O2 -ffpe-trap=invalid,zero,overflow

example_host: parcelbin.f90 example_host.f90
	$(FC) $(FFLAGS) -o $@ $^ -L. -lparcelbin "-Wl,-rpath,$(CURDIR)"

# With MPI: make coupled_host FC=mpif90 DEFINES=-DUSE_MPI
coupled_host: parcelbin.f90 parcelbin_named.f90 coupled_host.F90
	$(FC) $(FFLAGS) $(DEFINES) -o $@ $^ -L. -lparcelbin "-Wl,-rpath,$(CURDIR)"
