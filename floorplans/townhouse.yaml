# A two-storey terraced house, 11.2 m by 6.4 m. The street is to the west (x = 0), the garden to the east.
# Ground floor (z = 0): hall, kitchen, utility room, cloakroom and living room.
# First floor (z = 2.85): landing, two bedrooms, study, bathroom and shower room.
# The stairs rise eastward along the north wall. Their hole is modelled; their treads are not.
version: 1
name: townhouse
clutter: light  # the large furniture is drawn

materials:
  upholstery: {permittivity: 1.4, conductivity: 0.01}  # an estimate for foam and fabric

walls:
  # The shell runs clockwise, which puts the brick of the cavity walls outside.
  - name: street front
    points: [[0, 0], [0, 6.4]]
    z: [0, 5.35]
    material: cavity_wall
    openings:
      - {name: kitchen window, at: 1.2, width: 2.0, z: [0.9, 2.1], material: double_glazing}
      - {name: front door, at: 4.45, width: 1.0, z: [0, 2.1], material: wooden_door}
      - {name: front bedroom window, at: 1.2, width: 2.0, z: [3.75, 4.95], material: double_glazing}
      - {name: study window, at: 4.45, width: 1.0, z: [3.75, 4.95], material: double_glazing}
  - name: north party wall
    points: [[0, 6.4], [11.2, 6.4]]
    z: [0, 5.35]
    material: concrete
    thickness: 0.2
  - name: garden front
    points: [[11.2, 6.4], [11.2, 0]]
    z: [0, 5.35]
    material: cavity_wall
    openings:
      - {name: patio door, at: 0.8, width: 2.0, z: [0, 2.1], material: double_glazing}
      - {name: living room window, at: 3.6, width: 2.0, z: [0.9, 2.1], material: double_glazing}
      - {name: main bedroom north window, at: 0.8, width: 2.0, z: [3.75, 4.95], material: double_glazing}
      - {name: main bedroom south window, at: 3.6, width: 2.0, z: [3.75, 4.95], material: double_glazing}
  - {name: south party wall, points: [[11.2, 0], [0, 0]], z: [0, 5.35], material: concrete, thickness: 0.2}

  # Ground floor
  - name: spine wall
    points: [[6.8, 0], [6.8, 6.4]]
    z: [0, 2.6]
    material: concrete
    thickness: 0.15
    openings:
      - {name: living room doorway, at: 4.4, width: 1.2, z: [0, 2.1]}
  - name: hall partition
    points: [[0, 4.2], [6.8, 4.2]]
    z: [0, 2.6]
    material: stud_partition
    openings:
      - {name: kitchen doorway, at: 3.1, width: 0.9, z: [0, 2.1]}
      - {name: cloakroom door, at: 5.4, width: 0.8, z: [0, 2.1], material: wooden_door}
  - name: kitchen partition
    points: [[4.8, 0], [4.8, 4.2]]
    z: [0, 2.6]
    material: stud_partition
    openings:
      - {name: utility room door, at: 1.3, width: 0.8, z: [0, 2.1], material: wooden_door}
  - {name: cloakroom partition, points: [[4.8, 2.4], [6.8, 2.4]], z: [0, 2.6], material: stud_partition}

  # First floor
  - name: main bedroom partition
    points: [[6.8, 0], [6.8, 6.4]]
    z: [2.85, 5.35]
    material: stud_partition
    openings:
      - {name: shower room door, at: 0.8, width: 0.8, z: [2.85, 4.95], material: wooden_door}
      - {name: main bedroom door, at: 4.4, width: 0.85, z: [2.85, 4.95], material: wooden_door}
  - name: landing partition
    points: [[0, 4.2], [6.8, 4.2]]
    z: [2.85, 5.35]
    material: stud_partition
    openings:
      - {name: front bedroom door, at: 3.1, width: 0.9, z: [2.85, 4.95], material: wooden_door}
      - {name: bathroom door, at: 5.4, width: 0.8, z: [2.85, 4.95], material: wooden_door}
  - {name: front bedroom partition, points: [[4.8, 0], [4.8, 4.2]], z: [2.85, 5.35], material: stud_partition}
  - {name: bathroom partition, points: [[4.8, 1.8], [6.8, 1.8]], z: [2.85, 5.35], material: stud_partition}
  - name: study partition
    points: [[2.7, 4.2], [2.7, 6.4]]
    z: [2.85, 5.35]
    material: stud_partition
    openings:
      - {name: study door, at: 0.2, width: 0.8, z: [2.85, 4.95], material: wooden_door}

slabs:
  - name: ground floor
    outline: [[-0.15, -0.1], [11.35, -0.1], [11.35, 6.5], [-0.15, 6.5]]
    z: [-0.15, 0]
    material: reinforced_floor
  - name: first floor
    outline: [[0, 0], [11.2, 0], [11.2, 6.4], [0, 6.4]]
    holes: [[[2.75, 5.4], [5.75, 5.4], [5.75, 6.3], [2.75, 6.3]]]
    z: [2.6, 2.85]
    material: timber_floor
  - name: roof
    outline: [[-0.15, -0.1], [11.35, -0.1], [11.35, 6.5], [-0.15, 6.5]]
    z: [5.35, 5.5]
    material: reinforced_floor

objects:
  # Ground floor
  - name: kitchen units
    outline: [[0.15, 0.1], [3.95, 0.1], [3.95, 0.7], [0.15, 0.7]]
    z: [0, 0.9]
    material: chipboard
    thickness: 0.018
  - name: fridge
    outline: [[4.05, 0.1], [4.7, 0.1], [4.7, 0.75], [4.05, 0.75]]
    z: [0, 2.1]
    material: metal
    thickness: 0.001
  - name: dining table
    outline: [[1, 2.05], [2.7, 2.05], [2.7, 2.95], [1, 2.95]]
    z: [0.72, 0.75]
    material: wood
  - name: washing machine
    outline: [[6.05, 0.15], [6.65, 0.15], [6.65, 0.75], [6.05, 0.75]]
    z: [0, 0.9]
    material: metal
    thickness: 0.001
  - name: shoe cabinet
    outline: [[0.6, 5.95], [1.8, 5.95], [1.8, 6.3], [0.6, 6.3]]
    z: [0, 0.9]
    material: chipboard
    thickness: 0.018
  - name: sofa
    outline: [[9.9, 0.9], [10.8, 0.9], [10.8, 3.1], [9.9, 3.1]]
    z: [0, 0.75]
    material: upholstery
  - name: armchair
    outline: [[8.4, 3.2], [9.25, 3.2], [9.25, 4.05], [8.4, 4.05]]
    z: [0, 0.75]
    material: upholstery
  - name: sideboard
    outline: [[6.875, 1.1], [7.3, 1.1], [7.3, 2.9], [6.875, 2.9]]
    z: [0, 0.75]
    material: chipboard
    thickness: 0.018
  - name: bookcase
    outline: [[7.9, 5.95], [9.9, 5.95], [9.9, 6.3], [7.9, 6.3]]
    z: [0, 2.1]
    material: chipboard
    thickness: 0.018
  # First floor
  - name: main bed
    outline: [[8.3, 0.1], [9.9, 0.1], [9.9, 2.15], [8.3, 2.15]]
    z: [2.85, 3.4]
    material: upholstery
  - name: main wardrobe
    outline: [[7.5, 5.7], [9.9, 5.7], [9.9, 6.3], [7.5, 6.3]]
    z: [2.85, 4.95]
    material: chipboard
    thickness: 0.018
  - name: front bed
    outline: [[1.3, 0.1], [2.7, 0.1], [2.7, 2.1], [1.3, 2.1]]
    z: [2.85, 3.4]
    material: upholstery
  - name: front wardrobe
    outline: [[4.15, 0.6], [4.75, 0.6], [4.75, 2.4], [4.15, 2.4]]
    z: [2.85, 4.95]
    material: chipboard
    thickness: 0.018
  - name: bath
    outline: [[4.95, 1.85], [6.65, 1.85], [6.65, 2.6], [4.95, 2.6]]
    z: [2.85, 3.4]
    material: metal
    thickness: 0.003
  - name: study desk
    outline: [[0.5, 5.65], [2, 5.65], [2, 6.3], [0.5, 6.3]]
    z: [3.57, 3.6]
    material: wood

rooms:
  - {name: hall, outline: [[0, 4.2], [6.8, 4.2], [6.8, 6.4], [0, 6.4]], z: [0, 2.6]}
  - {name: kitchen, outline: [[0, 0], [4.8, 0], [4.8, 4.2], [0, 4.2]], z: [0, 2.6]}
  - {name: cloakroom, outline: [[4.8, 2.4], [6.8, 2.4], [6.8, 4.2], [4.8, 4.2]], z: [0, 2.6]}
  - {name: utility room, outline: [[4.8, 0], [6.8, 0], [6.8, 2.4], [4.8, 2.4]], z: [0, 2.6]}
  - {name: living room, outline: [[6.8, 0], [11.2, 0], [11.2, 6.4], [6.8, 6.4]], z: [0, 2.6]}
  - {name: study, outline: [[0, 4.2], [2.7, 4.2], [2.7, 6.4], [0, 6.4]], z: [2.85, 5.35]}
  - {name: landing, outline: [[2.7, 4.2], [6.8, 4.2], [6.8, 6.4], [2.7, 6.4]], z: [2.85, 5.35]}
  - {name: front bedroom, outline: [[0, 0], [4.8, 0], [4.8, 4.2], [0, 4.2]], z: [2.85, 5.35]}
  - {name: bathroom, outline: [[4.8, 1.8], [6.8, 1.8], [6.8, 4.2], [4.8, 4.2]], z: [2.85, 5.35]}
  - {name: shower room, outline: [[4.8, 0], [6.8, 0], [6.8, 1.8], [4.8, 1.8]], z: [2.85, 5.35]}
  - {name: main bedroom, outline: [[6.8, 0], [11.2, 0], [11.2, 6.4], [6.8, 6.4]], z: [2.85, 5.35]}

transmitters:
  - {name: living room, position: [7.63, 4.87, 1.83]}
