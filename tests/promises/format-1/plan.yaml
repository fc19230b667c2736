version: 1
name: studio
materials:
  tile: {permittivity: 6.0, conductivity: 0.05, permittivity_exponent: -0.01, conductivity_exponent: 0.8}
  tiled_brick:
    layers: [{material: tile, thickness: 0.01}, {material: brick, thickness: 0.2}]
  concrete: {scattering: 0.2}
walls:
  - name: shell
    points: [[0, 0], [6, 0], [6, 4], [0, 4], [0, 0]]
    z: [0, 2.7]
    material: tiled_brick
    openings:
      - {name: window, at: 11.0, width: 2.0, z: [0.9, 2.1], material: glass, thickness: 0.006}
  - points: [[3.2, 0], [3.2, 4]]
    z: [0, 2.7]
    material: plasterboard
    thickness: 0.1
    openings:
      - {at: 2.6, width: 0.8, z: [0, 2.1], material: wooden_door}
slabs:
  - name: floor
    outline: [[0, 0], [6, 0], [6, 4], [0, 4]]
    holes: [[[0.3, 0.3], [0.8, 0.3], [0.8, 0.8], [0.3, 0.8]]]
    z: [-0.2, 0]
    material: concrete
objects:
  - {name: fridge, outline: [[5.2, 3.2], [5.8, 3.2], [5.8, 3.8], [5.2, 3.8]], z: [0, 1.8], material: metal, thickness: 0.001}
clutter: light
rooms:
  - {name: kitchen, outline: [[3.2, 0], [6, 0], [6, 4], [3.2, 4]], z: [0, 2.7], clutter: 0.3}
vegetation:
  - {name: hedge, outline: [[6.5, 0], [7, 0], [7, 4], [6.5, 4]], z: [0, 1.8], density: 2}
people:
  - {name: cook, position: [5.4, 0.6], route: [[5.4, 0.8]], speed: 1.0, facing_deg: 90, height: 1.6, floor: 0.02}
transmitters:
  - {name: west, position: [1.3, 2.9, 2.2]}
  - {name: east, position: [4.6, 0.9, 2.2]}
  - [1.7, 0.6, 2.2]
