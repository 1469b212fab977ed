name: exercise-continuity
description: Both links have a free wavelength, and yet a lightpath across them is blocked. Why?
topology:
  links:
    - {a: A, b: B, km: 100}
    - {a: B, b: C, km: 100}
wavelengths: 2
events:
  - {at: 0s, connect: {name: west, from: A, to: B, wavelength: 0}}
  - {at: 0s, connect: {name: east, from: B, to: C, wavelength: 1}}
  - {at: 1s, connect: {name: through, from: A, to: C}}
