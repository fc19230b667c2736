# `warehouse` under a pitched steel roof, with its eaves at 8 m and its ridge at 11 m.
# Goods arrive at three docks in the west wall. Two blocks of pallet racks stand either side of a cross aisle.
# A loaded rack is drawn as a closed metal box, so no signal passes between its shelves.
version: 1
name: pitched warehouse
clutter: light  # trusses, lights, pipes and loose pallets

materials:
  boxed_goods: {permittivity: 1.6, conductivity: 0.02}  # an estimate for dry goods in cardboard

walls:
  - name: dock wall
    points: [[0, 0], [0, 30]]
    z: [0, 11]
    top: [[0, 8], [15, 11], [30, 8]]
    material: concrete
    thickness: 0.2
    openings:
      - {name: staff entrance, at: 6.0, width: 1.0, z: [0, 2.1], material: metal, thickness: 0.045}
      - {name: dock 1 shutter, at: 10.5, width: 3.2, z: [0, 4], material: metal, thickness: 0.002}
      - {name: dock 2 doorway, at: 16.5, width: 3.2, z: [0, 4]}
      - {name: dock 3 shutter, at: 22.5, width: 3.2, z: [0, 4], material: metal, thickness: 0.002}
  - name: north wall
    points: [[0, 30], [48, 30]]
    z: [0, 8]
    material: concrete
    thickness: 0.2
    openings:
      - {name: north fire exit, at: 28.0, width: 1.0, z: [0, 2.1], material: metal, thickness: 0.045}
  - name: east wall
    points: [[48, 30], [48, 0]]
    z: [0, 11]
    top: [[0, 8], [15, 11], [30, 8]]
    material: concrete
    thickness: 0.2
  - name: south wall
    points: [[0, 0], [48, 0]]
    z: [0, 8]
    material: concrete
    thickness: 0.2
    openings:
      - {name: office window, at: 1.5, width: 4.0, z: [0.9, 2.1], material: double_glazing}
      - {name: south fire exit, at: 28.0, width: 1.0, z: [0, 2.1], material: metal, thickness: 0.045}
  - name: dispatch office
    points: [[0, 5], [7, 5], [7, 0]]
    z: [0, 2.7]
    material: stud_partition
    openings:
      - {name: office door, at: 0.8, width: 0.9, z: [0, 2.1], material: wooden_door}
      - {name: dock window, at: 2.8, width: 3.4, z: [0.9, 2.1], material: glass, thickness: 0.006}

slabs:
  - name: floor
    outline: [[-0.1, -0.1], [48.1, -0.1], [48.1, 30.1], [-0.1, 30.1]]
    z: [-0.2, 0]
    material: reinforced_floor
  - name: office ceiling
    outline: [[0, 0], [7.05, 0], [7.05, 5.05], [0, 5.05]]
    z: [2.7, 2.95]
    material: timber_floor

surfaces:
  - name: south pitch
    points: [[-0.1, -0.1, 7.98], [48.1, -0.1, 7.98], [48.1, 15, 11], [-0.1, 15, 11]]
    material: metal
    thickness: 0.002
  - name: north pitch
    points: [[48.1, 30.1, 7.98], [-0.1, 30.1, 7.98], [-0.1, 15, 11], [48.1, 15, 11]]
    material: metal
    thickness: 0.002

objects:
  - name: rack A1
    outline: [[13, 3.1], [26.5, 3.1], [26.5, 5.3], [13, 5.3]]
    z: [0, 6]
    material: metal
    thickness: 0.002
  - name: rack A2
    outline: [[30.5, 3.1], [44, 3.1], [44, 5.3], [30.5, 5.3]]
    z: [0, 6]
    material: metal
    thickness: 0.002
  - name: rack B1
    outline: [[13, 8.5], [26.5, 8.5], [26.5, 10.7], [13, 10.7]]
    z: [0, 6]
    material: metal
    thickness: 0.002
  - name: rack B2
    outline: [[30.5, 8.5], [44, 8.5], [44, 10.7], [30.5, 10.7]]
    z: [0, 6]
    material: metal
    thickness: 0.002
  - name: rack C1
    outline: [[13, 13.9], [26.5, 13.9], [26.5, 16.1], [13, 16.1]]
    z: [0, 6]
    material: metal
    thickness: 0.002
  - name: rack C2
    outline: [[30.5, 13.9], [44, 13.9], [44, 16.1], [30.5, 16.1]]
    z: [0, 6]
    material: metal
    thickness: 0.002
  - name: rack D1
    outline: [[13, 19.3], [26.5, 19.3], [26.5, 21.5], [13, 21.5]]
    z: [0, 6]
    material: metal
    thickness: 0.002
  - name: rack D2
    outline: [[30.5, 19.3], [44, 19.3], [44, 21.5], [30.5, 21.5]]
    z: [0, 6]
    material: metal
    thickness: 0.002
  - name: rack E1
    outline: [[13, 24.7], [26.5, 24.7], [26.5, 26.9], [13, 26.9]]
    z: [0, 6]
    material: metal
    thickness: 0.002
  - name: rack E2
    outline: [[30.5, 24.7], [44, 24.7], [44, 26.9], [30.5, 26.9]]
    z: [0, 6]
    material: metal
    thickness: 0.002
  - name: dock 1 pallets
    outline: [[4.5, 10.9], [8.1, 10.9], [8.1, 13.3], [4.5, 13.3]]
    z: [0, 1.5]
    material: boxed_goods
  - name: dock 3 pallets
    outline: [[4.5, 22.9], [6.9, 22.9], [6.9, 25.3], [4.5, 25.3]]
    z: [0, 1.5]
    material: boxed_goods
  - name: packing bench
    outline: [[2.5, 28.9], [8.5, 28.9], [8.5, 29.9], [2.5, 29.9]]
    z: [0, 0.9]
    material: chipboard
    thickness: 0.018
  - name: dispatch desk
    outline: [[3.2, 3.4], [5.8, 3.4], [5.8, 4.2], [3.2, 4.2]]
    z: [0.72, 0.75]
    material: chipboard

rooms:
  - {name: docks, outline: [[0, 0], [13, 0], [13, 30], [0, 30]]}
  - {name: west racks, outline: [[13, 0], [26.5, 0], [26.5, 30], [13, 30]]}
  - {name: cross aisle, outline: [[26.5, 0], [30.5, 0], [30.5, 30], [26.5, 30]]}
  - {name: east racks, outline: [[30.5, 0], [48, 0], [48, 30], [30.5, 30]]}
  - {name: dispatch office, outline: [[0, 0], [7, 0], [7, 5], [0, 5]], z: [0, 2.7]}

transmitters:
  - {name: docks, position: [8.87, 17.63, 4.53]}
  - {name: cross aisle, position: [28.41, 12.27, 4.53]}
