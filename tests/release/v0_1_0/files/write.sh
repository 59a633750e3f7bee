#!/bin/sh
# How the files beside it were written. Only the command of release 0.1.0 may write them again.
set -eu
cd "$(dirname "$0")"
test "$(parcelbin --version)" = "parcelbin 0.1.0"
parcelbin run column.nml -o column.nc
parcelbin run parcel.nml -o parcel.nc
parcelbin run box.nml -o box.nc
parcelbin run box.nml --restart box.nc --set run.t_end=900 --set run.dt=20 -o restarted_box.nc
parcelbin sweep parcel.nml --vary air.temperature=279.5,280 --workers 1 -o sweep.nc
parcelbin vectors column.nml --samples 1 --set column.n_levels=2 -o vectors.nc
gzip -9 --no-name --force ./*.nc  # most of so small a result is the padding of its chunks
