// What the page reads of the data that content.py gives it. Only the type checker reads this file.
// A number that is not finite arrives as null, except in the arrays that are packed as text.

/** @typedef {number[]} Place x and y in metres from `Results.origin`, and perhaps z. */
/** @typedef {number[]} Pixel Across and down, from the top left corner of the map. */

/**
 * What the map, the probe and the table of rooms read.
 * @typedef {object} Results
 * @property {number[]} origin In the plan's own coordinates.
 * @property {string[]} viridis
 * @property {string} solidColour
 * @property {string} solidName
 * @property {Layer[]} layers
 * @property {Positioning | null} positioning
 * @property {{name: string}[]} transmitters
 * @property {PackedStorey[]} storeys
 * @property {Shape[]} shapes Of the items that rays meet.
 * @property {number} pulseReach How far a ray's main lobe reaches either side, in ns.
 * @property {{power_dbm: number, sensitivity_dbm: number}} radio
 * @property {boolean} hasOnePower
 * @property {number} reach Standard deviations either way that hold 90%.
 */

/** @typedef {Omit<Results, "transmitters" | "storeys"> & OfReport} Report */
/**
 * @typedef {object} OfReport
 * @property {number[]} bounds x0, y0, x1, y1.
 * @property {{name: string, position: Place, storey: number, isOffMap: boolean}[]} transmitters
 * @property {(PackedStorey & {drawing: Drawing, probes: Probe[], firstProbe: number})[]} storeys
 * @property {Record<string, Value>} record How the report was made, for the columns of a saved table.
 * @property {number} margin The least link margin of a covered cell, in dB.
 * @property {Comparison | {method: string, categories: []}} comparison
 * @property {[title: string, text: string][]} settings
 * @property {{name: string, colour: string | null, cells: string[]}[]} materials
 * @property {string} materialNote
 */

/**
 * @typedef {object} Positioning
 * @property {number} within The target, in metres.
 * @property {number} share Of the floor that meets it.
 * @property {string[]} findings
 * @property {[name: string, share: number, mend: string][]} reasons
 * @property {[title: string, text: string][]} assumptions
 */

/** @typedef {string | number | boolean | null} Value */

/** @typedef {{item: string, title: string, path: string, isLevel: boolean, z: number[]}} Shape */

/** @typedef {{name: string, title: string, unit: string, isPositioning?: boolean} & (Classes | Scale)} Layer */
/**
 * @typedef {object} Classes
 * @property {{name: string, colour: string}[]} classes
 * @property {number[]} [edges] The most in each class but the last. Without them a value is a class's index.
 * @property {number} [digits]
 */
/**
 * @typedef {object} Scale
 * @property {undefined} [classes]
 * @property {number} low
 * @property {number} high
 * @property {[value: number, text: string][]} ticks
 * @property {boolean} [isGain] Whether high values are good.
 * @property {number} [digits]
 */

/**
 * @typedef {object} PackedStorey
 * @property {string} name
 * @property {string} title
 * @property {number} height
 * @property {Place} corner The south-west corner of the cells.
 * @property {number} spacing
 * @property {number} columns
 * @property {number} rows
 * @property {Record<string, string>} values By the name of the layer.
 * @property {string} [margins] Each transmitter's in each cell, in hundredths of a decibel.
 * @property {number[]} span The z of its floor, and of the next.
 * @property {string} roomOfCell An index into `rooms`, or -1.
 * @property {Room[]} rooms
 * @property {string | null} notice
 */

/**
 * @typedef {Omit<PackedStorey, "values" | "margins" | "roomOfCell">
 *   & {values: Record<string, Float32Array>, margins: Int16Array, roomOfCell: Int32Array}} Storey
 */

/**
 * @typedef {object} Drawing
 * @property {{source: string, bounds: number[]}[]} backdrops Each picture's x0, y0, x1 and y1.
 * @property {Filled[]} bodies
 * @property {Filled[]} interiors
 * @property {Record<string, string>} lines
 */

/** @typedef {{material: string, colour: string, path: string}} Filled */

/**
 * @typedef {object} Room
 * @property {string} name
 * @property {string} path
 * @property {Place} [label] Where its name goes.
 * @property {number} [width]
 * @property {number} area
 * @property {number} cells
 * @property {number | null} median_path_loss_db
 * @property {number | null} least_margin_db
 * @property {number | null} median_delay_spread_ns
 * @property {boolean | null} [passes] This and the rest are there with positioning.
 * @property {number | null} [share_within]
 * @property {string | null} [reason]
 * @property {number | null} [median_error_95]
 * @property {number | null} [share_before] Within the target, in the design that it is compared with.
 */

/**
 * @typedef {object} Probe
 * @property {Place} position
 * @property {number} room An index into its storey's `rooms`, or -1.
 * @property {number} transmitter
 * @property {[title: string, value: number | null, digits: number, unit: string][]} figures
 * @property {number | null} loss
 * @property {number} rayCount
 * @property {Ray[]} rays Those that are listed, from the strongest down.
 * @property {Curve} [impulse] Against ns.
 * @property {Curve} [transfer] Against GHz.
 */

/** @typedef {{start: number, step: number, levels: string}} Curve */

/**
 * @typedef {object} Ray
 * @property {number} rank
 * @property {number} delay In ns.
 * @property {number} level In dB.
 * @property {number} length
 * @property {Place[]} points The transmitter, each step and the receiver.
 * @property {Step[]} steps
 */

/**
 * @typedef {object} Step
 * @property {"R" | "T" | "D"} kind
 * @property {string} item
 * @property {string} material
 * @property {number} angle Of incidence, in degrees.
 * @property {number} loss In dB.
 * @property {number[]} shapes Indices into `Results.shapes`.
 */

/**
 * @typedef {object} Comparison
 * @property {string} method
 * @property {string} meanings Of the categories.
 * @property {string} guess How the environment was guessed, if it was.
 * @property {number} intercept The loss at 1 m, in dB.
 * @property {string} environment
 * @property {Record<string, {title: string, table: string[][], exponents: (number[] | null)[]}>} environments
 * @property {Category[]} categories
 */

/** @typedef {{title: string, colour: string, distances: number[], losses: number[], n: number | null}} Category */

export {};
