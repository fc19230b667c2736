version: 1
name: lean-to
walls:
- points: [[0.0, 0.0], [0.0, 6.0]]
  z: [0.0, 4.0]
  material: brick
  thickness: 0.2
surfaces:
- name: roof
  points: [[0.0, 0.0, 3.5], [4.0, 0.0, 2.5], [4.0, 6.0, 2.5], [0.0, 6.0, 3.5]]
  holes: [[[1.0, 2.0, 3.25], [2.0, 2.0, 3.0], [2.0, 4.0, 3.0], [1.0, 4.0, 3.25]]]
  material: metal
  thickness: 0.002
