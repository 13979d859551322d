! Every call from Fortran. In slow shear a FENE-P mode has the viscosity G lambda b/(b + 3).
program modes
  use entrheo
  implicit none
  integer(c_size_t), parameter :: n = 3
  real(c_double), parameter :: rate = 0.01d0, viscosity = 0.03d0*50/53 + 0.01d0*2000/2003
  real(c_double) :: states(12, n), gradients(3, 3, n), stress(6, n), other(6, n), errors(n)
  integer(c_size_t) :: bad(n)
  integer(c_int) :: flaws(n)
  type(c_ptr) :: listed, stored, single

  call done(entrheo_new_modes(2_c_size_t, [entrheo_mode(3, 0.01d0, 50), entrheo_mode(0.5d0, 0.02d0, 2000)], &
                              gradient_transposed, listed))
  call done(entrheo_read_modes("model.toml"//c_null_char, 1d0, 1d0, gradient_transposed, stored))
  if (entrheo_state_size(stored) /= 12) error stop "size"
  if (abs(entrheo_added_viscosity(stored) - 0.002d0) > 1d-15) error stop "added viscosity"

  gradients = 0
  gradients(1, 2, :) = rate
  call done(entrheo_rest(listed, n, states))
  call done(entrheo_advance(listed, n, states, gradients, 1d0))
  call done(entrheo_advance_scaled(stored, n, states, gradients, [1d0, 2d0, 0d0], 1d6))
  call done(entrheo_stress_scaled(stored, n, states, [1d0, 5d0, 1d0], stress))
  if (any(abs(stress(2, :)/(rate*viscosity) - [1, 10, 0]) > 1d-5)) error stop "scaled stress"
  call done(entrheo_stress(listed, n, states, other))
  if (abs(other(2, 1)/stress(2, 1) - 1) > 1d-12) error stop "the list and the file differ"

  states(7, 2) = 3000
  if (entrheo_conformation(listed, n, states, other) /= status_bad_cells) error stop "no bad cell"
  if (entrheo_bad_cells(bad, n) /= 1) error stop "count"
  if (entrheo_flaws(flaws, n) /= 1) error stop "count"
  if (bad(1) /= 1 .or. flaws(1) /= flaw_overstretched) error stop "flaw"
  if (index(entrheo_message(), "stretched beyond") == 0) error stop "message"
  call done(entrheo_repair(listed, n, states))

  call done(entrheo_new(entrheo_settings(model_maxent, spring_fene, gradient_transposed, b=100), single))
  call done(entrheo_rest(single, n, states))
  call done(entrheo_indicator(single, n, states, gradients, errors))
  if (any(errors > 0.01d0)) error stop "indicator"
  call entrheo_free(listed)
  call entrheo_free(stored)
  call entrheo_free(single)

  call done(entrheo_new(entrheo_settings(model_two_state, spring_fene, gradient_transposed, b=100), single))
  if (entrheo_state_size(single) /= 13) error stop "two states"
  call entrheo_free(single)
  call done(entrheo_read_modes("../../entrheo-cli/tests/stored/two_state_1.toml"//c_null_char, 1d0, 1d0, &
                               gradient_transposed, stored))
  if (entrheo_state_size(stored) /= 25) error stop "two states with modes"
  call entrheo_free(stored)

contains

  subroutine done(status)
    integer(c_int), intent(in) :: status
    if (status /= status_ok) error stop entrheo_message()
  end subroutine
end program
