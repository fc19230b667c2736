// Talking to the planner's server.

const { token, mostBytes } = document.body.dataset;
const GONE = "The planner’s server does not answer.";

export const ROOT = `/${token}`;

/** The server would not, or could not. A `status` of 0 means that it did not answer. */
export class Refusal extends Error {
  /**
   * @param {string} message
   * @param {number} status
   */
  constructor(message, status = 400) {
    super(message);
    this.status = status;
  }
}

/** @type {(path: string, body: BodyInit, signal?: AbortSignal) => Promise<Response>} */
async function posted(path, body, signal) {
  const response = await fetch(`${ROOT}/${path}`, { method: "POST", body, signal }).catch(() => null);
  // A new server on the same port has another token.
  if (!response || response.status === 403) throw new Refusal(GONE, 0);
  if (response.ok) return response;
  const failed = "raytrace failed. Its terminal has the details.";
  throw new Refusal((await response.json().catch(() => null))?.error ?? failed, response.status);
}

/** @type {(name: string, body?: object) => Promise<any>} */
export const call = async (name, body = {}) =>
  (await posted(`api/${name}`, JSON.stringify(body)))
    .json()
    .catch(() => Promise.reject(new Refusal(GONE, 0)));

/**
 * Gives the key that names it.
 * @param {File} file
 * @returns {Promise<string>}
 */
export async function upload(file) {
  if (file.size > Number(mostBytes))
    throw new Refusal(
      `${file.name} is over the limit of ${Number(mostBytes) / 1e6} MB. Start the planner with its path.`,
    );
  return (await (await posted(`upload?name=${encodeURIComponent(file.name)}`, file)).json()).key;
}

/** @param {Response} response */
async function* messagesIn(response) {
  const reader = response.body?.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  while (reader) {
    const { done, value } = await reader.read().catch(() => Promise.reject(new Refusal(GONE, 0)));
    if (done) return;
    const lines = (rest + value).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines) yield JSON.parse(line);
  }
}

/** One line of slow work. Starting it again calls off what was running. */
export class Job {
  /** @type {AbortController | null} */
  #running = null;

  /**
   * `tell` gets words on how far it is, such as “40%”.
   * @param {string} name
   * @param {(progress: string) => void} tell
   */
  constructor(name, tell) {
    this.name = name;
    this.tell = tell;
  }

  get isRunning() {
    return this.#running !== null;
  }

  cancel() {
    this.#running?.abort();
    this.#running = null;
  }

  /**
   * Whether it ran to its end. It throws what the server refused.
   * @param {object} body
   * @param {(message: any) => unknown} take
   */
  async run(body, take) {
    this.cancel();
    this.#running = new AbortController();
    const { signal } = this.#running;
    try {
      for await (const message of messagesIn(
        await posted(`api/${this.name}`, JSON.stringify(body), signal),
      )) {
        if (signal.aborted) break;
        if (message.error) throw new Refusal(message.error);
        if (message.isCompiling) this.tell("(compiling, on the first run only)");
        else if ("progress" in message)
          this.tell(message.progress ? `${Math.floor(100 * message.progress)}%` : "");
        else await take(message);
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      if (!signal.aborted) this.#running = null;
    }
    return !signal.aborted;
  }
}
