import { bytesToHex, randomBytes } from "@noble/hashes/utils.js";

/**
 * Sends an order with a key that lasts until the gateway answers. If the reply is lost, the next
 * try of the same intent, even after a reload, finds the first order and buys nothing more.
 */
export async function withKey<T>(intent: string, send: (key: string) => Promise<T>): Promise<T> {
  const key = localStorage.getItem(intent) ?? bytesToHex(randomBytes(16));
  localStorage.setItem(intent, key);
  const answer = await send(key);
  localStorage.removeItem(intent);
  return answer;
}
