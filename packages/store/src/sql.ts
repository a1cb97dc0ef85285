export { openSql, type Sql, type SqlOptions } from './sql/open-sql.ts';
export type { SqlParameter, SqlParameters, SqlRow, SqlValue } from './sql/values.ts';
