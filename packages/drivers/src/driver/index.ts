export type { LogEntry, Logger, Tracer } from '../config/options.js';
export {
  type Connect,
  type ConnectOptions,
  checkClient,
  type DatabaseWithoutTransactions,
  defineDriver,
} from './define-driver.js';
export type { Driver, DriverResult, DriverSession, DriverStatement, DriverValue } from './driver.js';
