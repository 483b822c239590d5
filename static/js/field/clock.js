// The date and time in a district, by this device's clock.

export function clockIn(timezone, moment = new Date()) {
  const [day, time] = moment.toLocaleString("sv", { timeZone: timezone }).split(" ");
  return { day, time: time.slice(0, 5) };
}
