/** A rule that reads every record, as an app's would. It refuses nothing that the clients write. */
export function validate({ records }) {
  const isWrong = records.some(
    ({ before, after }) => after?.text.length > 1000 || (before && before.writer !== after?.writer),
  );
  return isWrong ? 'A note must be short, and keep its writer.' : undefined;
}
