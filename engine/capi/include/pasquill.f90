! pasquill for Fortran 2008, over the C API of pasquill.h. Link with -lpasquill_c.
module pasquill
  use, intrinsic :: iso_c_binding
  implicit none
  private
  public :: pasquill_model, pasquill_timestamp

  ! Methods compiled for a site and a list of columns. A status of 0 is success; otherwise `error` says why.
  type :: pasquill_model
    type(c_ptr), private :: analysis = c_null_ptr
    character(:), allocatable :: error
  contains
    procedure :: compile, evaluate, label, free
  end type pasquill_model

  integer, parameter :: bad_argument = 1

  interface
    ! The value of a `time` column, on the station's standard clock. NaN if there is no such date.
    real(c_double) function pasquill_timestamp(year, month, day, hour) bind(c)
      import
      integer(c_int32_t), value :: year, month, day
      real(c_double), value :: hour
    end function
    type(c_ptr) function pasquill_last_error() bind(c)
      import
    end function
    integer(c_size_t) function strlen(text) bind(c)
      import
      type(c_ptr), value :: text
    end function
    integer(c_int) function pasquill_engine_new(engine) bind(c)
      import
      type(c_ptr), intent(out) :: engine
    end function
    integer(c_int) function pasquill_engine_add_pack(engine, folder) bind(c)
      import
      type(c_ptr), value :: engine
      character(kind=c_char), intent(in) :: folder(*)
    end function
    integer(c_int) function pasquill_options_new(latitude, longitude, utc_offset, options) bind(c)
      import
      real(c_double), value :: latitude, longitude, utc_offset
      type(c_ptr), intent(out) :: options
    end function
    integer(c_int) function pasquill_options_set(options, name, value) bind(c)
      import
      type(c_ptr), value :: options
      character(kind=c_char), intent(in) :: name(*), value(*)
    end function
    integer(c_int) function pasquill_analysis_new(engine, options, columns, analysis) bind(c)
      import
      type(c_ptr), value :: engine, options
      character(kind=c_char), intent(in) :: columns(*)
      type(c_ptr), intent(out) :: analysis
    end function
    integer(c_size_t) function pasquill_column_count(analysis) bind(c)
      import
      type(c_ptr), value :: analysis
    end function
    integer(c_int) function pasquill_evaluate(analysis, columns, rows, outputs, results) bind(c)
      import
      type(c_ptr), value :: analysis
      type(c_ptr), intent(in) :: columns(*), results(*)
      integer(c_size_t), value :: rows
      character(kind=c_char), intent(in) :: outputs(*)
    end function
    integer(c_int) function pasquill_label(analysis, output, code, text, capacity) bind(c)
      import
      type(c_ptr), value :: analysis
      character(kind=c_char), intent(in) :: output(*)
      real(c_double), value :: code
      character(kind=c_char), intent(inout) :: text(*)
      integer(c_size_t), value :: capacity
    end function
    subroutine pasquill_engine_free(engine) bind(c)
      import
      type(c_ptr), value :: engine
    end subroutine
    subroutine pasquill_options_free(options) bind(c)
      import
      type(c_ptr), value :: options
    end subroutine
    subroutine pasquill_analysis_free(analysis) bind(c)
      import
      type(c_ptr), value :: analysis
    end subroutine
  end interface

contains

  pure function c(text)
    character(*), intent(in) :: text
    character(kind=c_char, len=len_trim(text) + 1) :: c
    c = trim(text)//c_null_char
  end function c

  subroutine take_error(self)
    class(pasquill_model), intent(inout) :: self
    character(kind=c_char), pointer :: letters(:)
    call c_f_pointer(pasquill_last_error(), letters, [strlen(pasquill_last_error())])
    self%error = transfer(letters, repeat(" ", size(letters)))
  end subroutine take_error

  ! `columns` are names separated by commas, one of them time. Each of `set` is "name=value",
  ! for a parameter, wind_height, roughness_length or an index.
  subroutine compile(self, latitude, longitude, utc_offset, columns, status, scheme, region, mixing_height, pack, set)
    class(pasquill_model), intent(inout) :: self
    real(c_double), intent(in) :: latitude, longitude, utc_offset
    character(*), intent(in) :: columns
    integer, intent(out) :: status
    character(*), intent(in), optional :: scheme, region, mixing_height, pack, set(:)
    type(c_ptr) :: engine, options
    integer :: item, equals

    call self%free()
    options = c_null_ptr
    status = pasquill_engine_new(engine)
    if (status == 0) status = pasquill_options_new(latitude, longitude, utc_offset, options)
    if (status == 0 .and. present(pack)) status = pasquill_engine_add_pack(engine, c(pack))
    call choose("scheme", scheme)
    call choose("region", region)
    call choose("mixing_height", mixing_height)
    if (present(set)) then
      do item = 1, size(set)
        equals = index(set(item), "=")
        call choose(set(item)(:equals - 1), set(item)(equals + 1:))
      end do
    end if
    if (status == 0) status = pasquill_analysis_new(engine, options, c(columns), self%analysis)
    if (status /= 0) call take_error(self)
    call pasquill_options_free(options)
    call pasquill_engine_free(engine)
  contains
    subroutine choose(name, value)
      character(*), intent(in) :: name
      character(*), intent(in), optional :: value
      if (status == 0 .and. present(value)) status = pasquill_options_set(options, c(name), c(value))
    end subroutine choose
  end subroutine compile

  ! `columns` is (row, column) and `results` is (row, output). NaN is missing. A class comes as a code for `label`.
  subroutine evaluate(self, columns, outputs, results, status)
    class(pasquill_model), intent(inout) :: self
    real(c_double), intent(in), contiguous, target :: columns(:, :)
    character(*), intent(in) :: outputs
    real(c_double), intent(out), contiguous, target :: results(:, :)
    integer, intent(out) :: status
    integer :: i
    integer(c_size_t) :: expected

    status = 0
    expected = pasquill_column_count(self%analysis)
    if (size(columns, 2) /= expected .or. size(results, 1) /= size(columns, 1) &
        .or. size(results, 2) /= 1 + count([(outputs(i:i) == ",", i = 1, len(outputs))])) then
      status = bad_argument
      self%error = "error: the arrays do not match the columns compiled for and the outputs named"
    else if (size(columns, 1) > 0) then
      status = pasquill_evaluate(self%analysis, [(c_loc(columns(1, i)), i = 1, size(columns, 2))], &
                                 size(columns, 1, c_size_t), c(outputs), &
                                 [(c_loc(results(1, i)), i = 1, size(results, 2))])
      if (status /= 0) call take_error(self)
    end if
  end subroutine evaluate

  ! The label that a result's code stands for, such as "B-C". It is "" if the code is missing or has none.
  function label(self, output, code)
    class(pasquill_model), intent(in) :: self
    character(*), intent(in) :: output
    real(c_double), intent(in) :: code
    character(:), allocatable :: label
    character(kind=c_char, len=256) :: text

    label = ""
    if (pasquill_label(self%analysis, c(output), code, text, len(text, c_size_t)) == 0) then
      label = text(:index(text, c_null_char) - 1)
    end if
  end function label

  subroutine free(self)
    class(pasquill_model), intent(inout) :: self
    call pasquill_analysis_free(self%analysis)
    self%analysis = c_null_ptr
  end subroutine free

end module pasquill
