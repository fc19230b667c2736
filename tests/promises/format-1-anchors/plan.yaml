version: 1
name: anchors
transmitters:
- name: A1
  position: [0.3, 2.0, 2.4]
  antenna: patch:RHCP
  azimuth_deg: 20.0
  elevation_deg: -15.0
  roll_deg: 90.0
  power_dbm: -22.0
  mounting: wall
drawing_frames:
- unit: 0.001
- unit: 0.001
  origin: [-20.0, 0.0]
  floor: 3.2
