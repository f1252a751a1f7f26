/** What the functions have seen, which the tests fetch from `GET state`. */
export const state = { events: [], deliveries: [], produced: 0, running: 0, mostRunning: 0 };

let open;
const gate = new Promise((resolve) => (open = resolve));

export const openGate = () => open();

/** Holds a function until the test calls `POST gate`. */
export async function waitAtGate() {
  state.mostRunning = Math.max(state.mostRunning, ++state.running);
  await gate;
  state.running--;
}
