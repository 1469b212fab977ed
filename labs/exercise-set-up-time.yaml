name: exercise-set-up-time
description: One lightpath crosses three idle links. Where does its set-up time go?
topology:
  links:
    - {a: A, b: B, km: 400}
    - {a: B, b: C, km: 400}
    - {a: C, b: D, km: 400}
events:
  - {at: 0s, connect: {name: video, from: A, to: D}}
