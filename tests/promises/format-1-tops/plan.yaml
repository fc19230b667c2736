version: 1
name: gable
walls:
- points: [[0.0, 0.0], [0.0, 6.0]]
  z: [0.0, 4.0]
  material: brick
  thickness: 0.2
  top: [[0.0, 2.5], [3.0, 4.0], [6.0, 2.5]]
