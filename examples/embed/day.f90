! The classes and mixing heights of the records in day.csv, from Fortran.
program day
  use, intrinsic :: ieee_arithmetic, only: ieee_quiet_nan, ieee_value
  use, intrinsic :: iso_c_binding, only: c_double
  use pasquill
  implicit none
  real(c_double) :: hours(6) = [2, 8, 12, 15, 20, 23], columns(6, 4), results(6, 2)
  type(pasquill_model) :: model
  integer :: row, status

  columns(:, 1) = [(pasquill_timestamp(2024, 6, 21, hours(row)), row = 1, 6)]
  columns(:, 2) = [1.0d0, 2.5d0, 1.5d0, 3.5d0, 6.0d0, 2.0d0]
  columns(:, 3) = [0d0, 3d0, 2d0, 6d0, 10d0, ieee_value(0d0, ieee_quiet_nan)]
  columns(:, 4) = [0, 1, 0, 2, 9, 0]

  call model%compile(39.8d0, 116.47d0, 8d0, "time,wind_speed,total_cloud,low_cloud", status, &
                     scheme="gb3840", region="cn-north")
  if (status == 0) call model%evaluate(columns, "stability,mixing_height", results, status)
  if (status /= 0) error stop model%error

  do row = 1, 6
    if (model%label("stability", results(row, 1)) == "") then
      print "(a)", "missing"
    else
      print "(a, 1x, f0.6)", model%label("stability", results(row, 1)), results(row, 2)
    end if
  end do
  call model%free()
end program day
