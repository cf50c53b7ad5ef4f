! Prints the 2-by-2 minors of a 2-by-3 matrix.
module minors
  use iso_c_binding
  implicit none
  type, bind(c) :: matrix
    type(c_ptr) :: data
    integer(c_int) :: type
    integer(c_size_t) :: rows, cols
    integer(c_intptr_t) :: row_stride, col_stride
  end type
  interface
    integer(c_int) function invcomp_compound(context, a, k, result) bind(c)
      import
      type(c_ptr), value :: context
      type(matrix), intent(in) :: a
      integer(c_size_t), value :: k
      ! With intent(in), an optimiser assumes that the entries it points to stay as they are.
      type(matrix), intent(inout) :: result
    end function
  end interface
  integer(c_int), parameter :: invcomp_double = 2
contains
  ! An array needs `target` wherever its address is taken.
  subroutine compound(a, k, m)
    real(c_double), intent(in), target, contiguous :: a(:, :)
    integer, intent(in) :: k
    real(c_double), intent(out), target, contiguous :: m(:, :)
    type(matrix) :: given, result

    given = matrix(c_loc(a), invcomp_double, size(a, 1), size(a, 2), 1, size(a, 1))
    result = matrix(c_loc(m), invcomp_double, size(m, 1), size(m, 2), 1, size(m, 1))
    if (invcomp_compound(c_null_ptr, given, int(k, c_size_t), result) /= 0) error stop
  end subroutine
end module

program example
  use minors
  implicit none
  real(c_double) :: a(2, 3) = reshape([1, 4, 2, 5, 3, 6], [2, 3]), m(1, 3)

  call compound(a, 2, m)
  print '(3f5.1)', m
end program
