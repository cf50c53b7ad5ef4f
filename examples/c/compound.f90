! Prints the 2-by-2 minors of a 2-by-3 matrix.
program compound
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
      type(matrix), intent(in) :: a, result
      integer(c_size_t), value :: k
    end function
  end interface
  integer(c_int), parameter :: invcomp_double = 2
  real(c_double), target :: a(2, 3) = reshape([1, 4, 2, 5, 3, 6], [2, 3]), m(1, 3)

  if (invcomp_compound(c_null_ptr, matrix(c_loc(a), invcomp_double, 2, 3, 1, 2), 2_c_size_t, &
                       matrix(c_loc(m), invcomp_double, 1, 3, 1, 1)) /= 0) error stop
  print '(3f5.1)', m
end program
