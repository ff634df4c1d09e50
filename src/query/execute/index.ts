export { PreparedStatement } from './statement.ts';
