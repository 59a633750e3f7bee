# Builds the example host against the library in this folder.
ifeq ($(origin FC),default)
FC = gfortran
endif
FFLAGS ?= -O2 -ffpe-trap=invalid,zero,overflow

example_host: parcelbin.f90 example_host.f90
	$(FC) $(FFLAGS) -o $@ $^ -L. -lparcelbin "-Wl,-rpath,$(CURDIR)"
