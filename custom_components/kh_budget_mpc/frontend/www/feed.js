// One websocket subscription, kept alive across restarts of Home Assistant.

/** @import { Connection, Data, Message, Problem } from "./types.js" */

const RETRY_MS = 5000;

/**
 * @param {Connection} connection
 * @param {object} request
 * @param {(state: Data | Problem) => void} show
 * @returns {() => void} Ends the subscription.
 */
export function subscribe(connection, request, show) {
  /** @type {Partial<Data>} */
  let held = {};
  /** @type {(() => Promise<void>) | undefined} */
  let unsubscribe;
  let timer = 0;
  // Answers to an earlier attempt are ignored.
  let attempt = 0;

  /** The series come only when they have changed. @param {Message} message */
  const receive = (message) => {
    // A reload takes a moment, for which the dashboard should not collapse.
    if (message.problem === "loading" && held.summary) return;
    if (message.problem) return show(message.problem);
    held = { ...held, ...message };
    const { summary, past, future = null, money = null } = held;
    if (summary && past) show({ summary, past, future, money });
  };

  // The connection's own resubscription gives up if we load later than the websocket API.
  const open = async () => {
    const mine = ++attempt;
    clearTimeout(timer);
    unsubscribe = undefined;
    try {
      const end = await connection.subscribeMessage(
        (message) => mine === attempt && receive(message),
        { type: "kh_budget_mpc/subscribe", ...request },
        { resubscribe: false },
      );
      if (mine === attempt) unsubscribe = end;
      else await end();
    } catch {
      if (mine !== attempt) return;
      show("no_connection");
      timer = setTimeout(open, RETRY_MS);
    }
  };

  // Message ids start again on a new socket, so ending the old one could end another card's.
  const forget = () => {
    unsubscribe = undefined;
  };

  connection.addEventListener("ready", open);
  connection.addEventListener("disconnected", forget);
  open();
  return () => {
    attempt++;
    clearTimeout(timer);
    connection.removeEventListener("ready", open);
    connection.removeEventListener("disconnected", forget);
    // It fails only when the socket has closed, which has ended it anyway.
    unsubscribe?.().catch(() => {});
  };
}
