export * from './public.ts';
export { DAEMON_FILE, daemonFileText, findDaemon, type RemoteDatabase } from './remote-database.ts';
