// The kinds of entry that wait in the outbox.

/**
 * @typedef {{id: string, point?: number, route?: string}} Entry
 * `route` takes the entry, unless that names its own. `subject` is what its photos are attached to.
 * @type {Record<string, {route: string, subject?: string, page: (entry: Entry) => string}>}
 */
export const KINDS = {
  record: { route: "records/", subject: "record", page: ({ id }) => `/records/${id}/` },
  records: { route: "records/batch/", subject: "record", page: ({ point }) => `/points/${point}/history/` },
  event: { route: "events/", subject: "event", page: ({ point }) => `/points/${point}/` },
  defect: { route: "defects/", subject: "defect", page: ({ id }) => `/defects/${id}/` },
  request: { route: "switch-off-requests/", page: ({ point }) => `/points/${point}/` },
  trip: { route: "trips/", subject: "trip", page: ({ id }) => `/trips/${id}/` },
};
