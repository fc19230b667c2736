// A plan as its file has it, in the plan's own coordinates. Only the type checker reads this file.
// Plans are never changed in place, and keys that are not named here pass through every edit.

/** @typedef {number[]} Point x and y in metres. */
/** @typedef {Record<string, any>} Item */

/** @typedef {Item & {at: number, width: number, z: number[], material?: string}} Opening */
/** @typedef {Item & {points: Point[], z: number[], material: string, openings?: Opening[]}} Wall */
/** @typedef {Item & {outline: Point[]}} Area */
/** @typedef {Item & {position: number[]}} Placed */

/** @typedef {"slabs" | "objects" | "rooms" | "vegetation"} AreaKey */
/** @typedef {"walls" | AreaKey | "surfaces" | "people" | "transmitters"} Key */
/**
 * @typedef {Item & {walls: Wall[], surfaces: Item[]} & Record<AreaKey, Area[]> & Record<"people" | "transmitters", Placed[]>} Plan
 */

/**
 * Something that can be selected. Of a wall it is one straight segment, or one opening.
 * @typedef {{key: Key, index: number, segment?: number, opening?: number}} Ref
 */

/** @typedef {{plan: Plan, selection: Ref[]}} Edited */

/**
 * @typedef {object} Level One storey.
 * @property {string} name
 * @property {number} floor
 * @property {number[]} span The heights that belong to it.
 * @property {string[]} spaces The names of its rooms, or of what its walls enclose.
 */

/** @typedef {{name: string, colour: string, thickness: number | null}} Material */
/** @typedef {Map<string, Material>} Materials A layered one has a thickness of its own. */

/** @typedef {{plan: Plan, level: Level, materials: Materials}} Site What is on the screen. */

/** @typedef {{place: (string | number)[], text: string}} Fault `place` is its path in the plan, such as walls, 5, z. */

/**
 * What the server says of the plan that it has open.
 * @typedef {Item & {document: string, revision: number, name: string, folder: string, warning: string | null}
 *   & Record<"hasFile" | "isSaved" | "isChangedOutside", boolean>} Status
 */

export {};
