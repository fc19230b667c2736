# One floor of an office block, 30 m by 15 m, with a corridor down the middle.
# South of it: an open-plan room with twelve cubicles, and a lecture room.
# North of it, from the west: three offices, a meeting room, a kitchen, a server room and the toilets.
version: 1
name: office
clutter: furnished  # chairs, screens, shelves, lights and people

materials:
  screen:  # a cubicle screen: fibre board on both sides of a chipboard core
    layers:
      - {material: ceiling_board, thickness: 0.016}
      - {material: chipboard, thickness: 0.018}
      - {material: ceiling_board, thickness: 0.016}

walls:
  - name: south front
    points: [[0, 0], [30, 0]]
    z: [0, 3]
    material: concrete
    thickness: 0.25
    openings:
      - {name: open-plan west window, at: 0.8, width: 4.4, z: [0.9, 2.1], material: double_glazing}
      - {name: open-plan middle window, at: 6.8, width: 4.4, z: [0.9, 2.1], material: double_glazing}
      - {name: open-plan east window, at: 12.8, width: 4.4, z: [0.9, 2.1], material: double_glazing}
      - {name: lecture room west window, at: 18.8, width: 4.4, z: [0.9, 2.1], material: double_glazing}
      - {name: lecture room east window, at: 24.8, width: 4.4, z: [0.9, 2.1], material: double_glazing}
  - name: east end
    points: [[30, 0], [30, 15]]
    z: [0, 3]
    material: concrete
    thickness: 0.25
    openings:
      - {name: fire exit, at: 7.5, width: 1.0, z: [0, 2.1], material: metal, thickness: 0.045}
  - name: north front
    points: [[0, 15], [30, 15]]
    z: [0, 3]
    material: concrete
    thickness: 0.25
    openings:
      - {name: office 1 window, at: 0.8, width: 2.4, z: [0.9, 2.1], material: double_glazing}
      - {name: office 2 window, at: 4.8, width: 2.4, z: [0.9, 2.1], material: double_glazing}
      - {name: office 3 window, at: 8.8, width: 2.4, z: [0.9, 2.1], material: double_glazing}
      - {name: meeting room window, at: 12.8, width: 4.4, z: [0.9, 2.1], material: double_glazing}
      - {name: kitchen window, at: 18.8, width: 2.9, z: [0.9, 2.1], material: double_glazing}
  - name: west end
    points: [[0, 0], [0, 15]]
    z: [0, 3]
    material: concrete
    thickness: 0.25
    openings:
      - {name: entrance, at: 7.2, width: 1.6, z: [0, 2.1], material: glass, thickness: 0.01}

  - name: corridor south wall
    points: [[0, 7], [30, 7]]
    z: [0, 3]
    material: stud_partition
    openings:
      - {name: open-plan west doorway, at: 1.0, width: 1.6, z: [0, 2.1]}
      - {name: open-plan east doorway, at: 15.4, width: 1.6, z: [0, 2.1]}
      - {name: lecture room rear door, at: 18.6, width: 1.0, z: [0, 2.1], material: wooden_door}
      - {name: lecture room front door, at: 27.6, width: 1.6, z: [0, 2.1], material: wooden_door}
  - name: corridor north wall
    points: [[0, 9], [22.5, 9]]
    z: [0, 3]
    material: stud_partition
    openings:
      - {name: office 1 door, at: 2.8, width: 0.9, z: [0, 2.1], material: wooden_door}
      - {name: office 2 door, at: 6.8, width: 0.9, z: [0, 2.1], material: wooden_door}
      - {name: office 3 door, at: 10.8, width: 0.9, z: [0, 2.1], material: wooden_door}
      - {name: meeting room glazing, at: 12.5, width: 3.8, z: [0, 2.1], material: glass, thickness: 0.01}
      - {name: meeting room door, at: 16.8, width: 0.9, z: [0, 2.1], material: wooden_door}
      - {name: kitchen doorway, at: 19.0, width: 1.4, z: [0, 2.1]}
  - {name: lecture room rear wall, points: [[18, 0], [18, 7]], z: [0, 3], material: concrete, thickness: 0.15}
  - {name: office 1 east wall, points: [[4, 9], [4, 15]], z: [0, 3], material: stud_partition}
  - {name: office 2 east wall, points: [[8, 9], [8, 15]], z: [0, 3], material: stud_partition}
  - {name: office 3 east wall, points: [[12, 9], [12, 15]], z: [0, 3], material: stud_partition}
  - {name: meeting room east wall, points: [[18, 9], [18, 15]], z: [0, 3], material: stud_partition}
  - name: service core
    points: [[22.5, 15], [22.5, 9], [30, 9]]
    z: [0, 3]
    material: concrete
    thickness: 0.15
    openings:
      - {name: server room door, at: 6.6, width: 1.0, z: [0, 2.1], material: metal, thickness: 0.045}
      - {name: west toilet door, at: 9.6, width: 0.9, z: [0, 2.1], material: wooden_door}
      - {name: east toilet door, at: 11.9, width: 0.9, z: [0, 2.1], material: wooden_door}
  - name: server room east wall
    points: [[25.5, 9], [25.5, 15]]
    z: [0, 3]
    material: concrete
    thickness: 0.15
  - {name: toilet partition, points: [[27.75, 9], [27.75, 15]], z: [0, 3], material: stud_partition}

  # Two islands of six cubicles
  - {name: west island spine, points: [[1.6, 3.2], [8.2, 3.2]], z: [0, 1.5], material: screen}
  - {name: west island screen 1, points: [[1.6, 1.4], [1.6, 5]], z: [0, 1.5], material: screen}
  - {name: west island screen 2, points: [[3.8, 1.4], [3.8, 5]], z: [0, 1.5], material: screen}
  - {name: west island screen 3, points: [[6, 1.4], [6, 5]], z: [0, 1.5], material: screen}
  - {name: west island screen 4, points: [[8.2, 1.4], [8.2, 5]], z: [0, 1.5], material: screen}
  - {name: east island spine, points: [[9.8, 3.2], [16.4, 3.2]], z: [0, 1.5], material: screen}
  - {name: east island screen 1, points: [[9.8, 1.4], [9.8, 5]], z: [0, 1.5], material: screen}
  - {name: east island screen 2, points: [[12, 1.4], [12, 5]], z: [0, 1.5], material: screen}
  - {name: east island screen 3, points: [[14.2, 1.4], [14.2, 5]], z: [0, 1.5], material: screen}
  - {name: east island screen 4, points: [[16.4, 1.4], [16.4, 5]], z: [0, 1.5], material: screen}

slabs:
  - name: floor
    outline: [[-0.125, -0.125], [30.125, -0.125], [30.125, 15.125], [-0.125, 15.125]]
    z: [-0.2, 0]
    material: reinforced_floor
  - name: ceiling
    outline: [[-0.125, -0.125], [30.125, -0.125], [30.125, 15.125], [-0.125, 15.125]]
    z: [3, 3.2]
    material: reinforced_floor

objects:
  # Open-plan room. Each desk top fills the back of its cubicle.
  - name: desk 1
    outline: [[1.625, 3.225], [3.775, 3.225], [3.775, 3.975], [1.625, 3.975]]
    z: [0.72, 0.75]
    material: chipboard
  - name: desk 2
    outline: [[3.825, 3.225], [5.975, 3.225], [5.975, 3.975], [3.825, 3.975]]
    z: [0.72, 0.75]
    material: chipboard
  - name: desk 3
    outline: [[6.025, 3.225], [8.175, 3.225], [8.175, 3.975], [6.025, 3.975]]
    z: [0.72, 0.75]
    material: chipboard
  - name: desk 4
    outline: [[9.825, 3.225], [11.975, 3.225], [11.975, 3.975], [9.825, 3.975]]
    z: [0.72, 0.75]
    material: chipboard
  - name: desk 5
    outline: [[12.025, 3.225], [14.175, 3.225], [14.175, 3.975], [12.025, 3.975]]
    z: [0.72, 0.75]
    material: chipboard
  - name: desk 6
    outline: [[14.225, 3.225], [16.375, 3.225], [16.375, 3.975], [14.225, 3.975]]
    z: [0.72, 0.75]
    material: chipboard
  - name: desk 7
    outline: [[1.625, 2.425], [3.775, 2.425], [3.775, 3.175], [1.625, 3.175]]
    z: [0.72, 0.75]
    material: chipboard
  - name: desk 8
    outline: [[3.825, 2.425], [5.975, 2.425], [5.975, 3.175], [3.825, 3.175]]
    z: [0.72, 0.75]
    material: chipboard
  - name: desk 9
    outline: [[6.025, 2.425], [8.175, 2.425], [8.175, 3.175], [6.025, 3.175]]
    z: [0.72, 0.75]
    material: chipboard
  - name: desk 10
    outline: [[9.825, 2.425], [11.975, 2.425], [11.975, 3.175], [9.825, 3.175]]
    z: [0.72, 0.75]
    material: chipboard
  - name: desk 11
    outline: [[12.025, 2.425], [14.175, 2.425], [14.175, 3.175], [12.025, 3.175]]
    z: [0.72, 0.75]
    material: chipboard
  - name: desk 12
    outline: [[14.225, 2.425], [16.375, 2.425], [16.375, 3.175], [14.225, 3.175]]
    z: [0.72, 0.75]
    material: chipboard
  - name: west filing cabinets
    outline: [[4.2, 6.45], [7.2, 6.45], [7.2, 6.95], [4.2, 6.95]]
    z: [0, 1.5]
    material: metal
    thickness: 0.001
  - name: east filing cabinets
    outline: [[10.8, 6.45], [13.8, 6.45], [13.8, 6.95], [10.8, 6.95]]
    z: [0, 1.5]
    material: metal
    thickness: 0.001
  # Lecture room, facing east
  - name: lecture bench 4
    outline: [[20, 1.1], [20.5, 1.1], [20.5, 5.6], [20, 5.6]]
    z: [0.72, 0.75]
    material: chipboard
  - name: lecture bench 3
    outline: [[21.7, 1.1], [22.2, 1.1], [22.2, 5.6], [21.7, 5.6]]
    z: [0.72, 0.75]
    material: chipboard
  - name: lecture bench 2
    outline: [[23.4, 1.1], [23.9, 1.1], [23.9, 5.6], [23.4, 5.6]]
    z: [0.72, 0.75]
    material: chipboard
  - name: lecture bench 1
    outline: [[25.1, 1.1], [25.6, 1.1], [25.6, 5.6], [25.1, 5.6]]
    z: [0.72, 0.75]
    material: chipboard
  - name: lecturer's desk
    outline: [[27.6, 1.1], [28.3, 1.1], [28.3, 2.6], [27.6, 2.6]]
    z: [0, 0.9]
    material: chipboard
    thickness: 0.018
  - name: whiteboard
    outline: [[29.855, 1.5], [29.875, 1.5], [29.875, 5.5], [29.855, 5.5]]
    z: [0.9, 2.1]
    material: metal
  # North rooms
  - name: office 1 desk
    outline: [[1, 12.6], [2.8, 12.6], [2.8, 13.4], [1, 13.4]]
    z: [0.72, 0.75]
    material: chipboard
  - name: office 1 cabinet
    outline: [[0.125, 9.6], [0.625, 9.6], [0.625, 10.8], [0.125, 10.8]]
    z: [0, 2.1]
    material: metal
    thickness: 0.001
  - name: office 2 desk
    outline: [[5, 12.6], [6.8, 12.6], [6.8, 13.4], [5, 13.4]]
    z: [0.72, 0.75]
    material: chipboard
  - name: office 2 cabinet
    outline: [[4.05, 9.6], [4.55, 9.6], [4.55, 10.8], [4.05, 10.8]]
    z: [0, 2.1]
    material: metal
    thickness: 0.001
  - name: office 3 desk
    outline: [[9, 12.6], [10.8, 12.6], [10.8, 13.4], [9, 13.4]]
    z: [0.72, 0.75]
    material: chipboard
  - name: office 3 cabinet
    outline: [[8.05, 9.6], [8.55, 9.6], [8.55, 10.8], [8.05, 10.8]]
    z: [0, 2.1]
    material: metal
    thickness: 0.001
  - name: meeting table
    outline: [[13.3, 11.4], [16.7, 11.4], [16.7, 12.8], [13.3, 12.8]]
    z: [0.72, 0.75]
    material: wood
  - name: kitchen units
    outline: [[21.825, 10.4], [22.425, 10.4], [22.425, 14.875], [21.825, 14.875]]
    z: [0, 0.9]
    material: chipboard
    thickness: 0.018
  - name: fridge
    outline: [[21.775, 9.6], [22.425, 9.6], [22.425, 10.3], [21.775, 10.3]]
    z: [0, 2.1]
    material: metal
    thickness: 0.001
  - name: kitchen table
    outline: [[19, 11.8], [20, 11.8], [20, 13.6], [19, 13.6]]
    z: [0.72, 0.75]
    material: wood
  - name: server racks
    outline: [[23.5, 11.4], [24.5, 11.4], [24.5, 13.8], [23.5, 13.8]]
    z: [0, 2.1]
    material: metal
    thickness: 0.001

rooms:
  - {name: open-plan room, outline: [[0, 0], [18, 0], [18, 7], [0, 7]]}
  - {name: lecture room, outline: [[18, 0], [30, 0], [30, 7], [18, 7]]}
  - {name: corridor, outline: [[0, 7], [30, 7], [30, 9], [0, 9]]}
  - {name: office 1, outline: [[0, 9], [4, 9], [4, 15], [0, 15]]}
  - {name: office 2, outline: [[4, 9], [8, 9], [8, 15], [4, 15]]}
  - {name: office 3, outline: [[8, 9], [12, 9], [12, 15], [8, 15]]}
  - {name: meeting room, outline: [[12, 9], [18, 9], [18, 15], [12, 15]]}
  - {name: kitchen, outline: [[18, 9], [22.5, 9], [22.5, 15], [18, 15]]}
  - {name: server room, outline: [[22.5, 9], [25.5, 9], [25.5, 15], [22.5, 15]]}
  - {name: west toilet, outline: [[25.5, 9], [27.75, 9], [27.75, 15], [25.5, 15]]}
  - {name: east toilet, outline: [[27.75, 9], [30, 9], [30, 15], [27.75, 15]]}

transmitters:
  - {name: open plan, position: [9.13, 5.62, 2.57]}
  - {name: lecture room, position: [24.37, 6.14, 2.57]}
