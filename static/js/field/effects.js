// What an entry does to a stored point's list of work, until the server gives the real due dates again.

/** The id alone does not tell: a restored server gives ids out again. */
export const isAt = (entry, pack) => entry.point === pack.id && (entry.body?.point_uuid ?? pack.uuid) === pack.uuid;

export function applyEntry(pack, { kind, card, verdict, body }) {
  const cards = { ...pack.cards };
  const day = body.performed_on ?? body.occurred_on;
  const makeDue = (cause) => {
    for (const number of (pack.due_after[cause] ?? []).filter((number) => number in cards)) {
      const { due, passed_on: passedOn } = cards[number];
      const isMet = passedOn > day || (cause === "card1" && passedOn === day);
      if (!isMet && !(due?.due_on <= day)) cards[number] = { ...cards[number], due: { ...due, due_on: day, soon_from: day, why: "" } };
    }
  };
  if (kind === "event") makeDue(body.kind);
  if (kind === "record" && card in cards && !(cards[card].passed_on > day)) {
    if (verdict === "pass") {
      cards[card] = { ...cards[card], due: null, passed_on: day };
      makeDue(`card${card}`);
    } else {
      cards[card] = { ...cards[card], due: { ...cards[card].due, failed: true } };
    }
  }
  return { ...pack, cards };
}
