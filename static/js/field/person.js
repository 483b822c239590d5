// Whose device this is just now. The server keeps it in a cookie that outlives the session, so that an
// expired sign-in can still work offline. It grants nothing: the server goes by the session alone.

const COOKIE = "sautops_person";

/** {id, language}, or null if nobody is signed in. */
export function currentPerson() {
  const found = new RegExp(`(?:^|; )${COOKIE}=(\\d+)\\.([a-z]+)`).exec(document.cookie);
  return found && { id: found[1], language: found[2] };
}

/** The person that this page was opened for. */
export const person = currentPerson();

/** Works with no network: the server ends the session when it next sees this mark, or finds it erased. */
export function signOut() {
  document.cookie = `${COOKIE}=out; path=/; max-age=${400 * 86_400}; samesite=lax`;
}
