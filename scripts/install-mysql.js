// Installs the Oracle MySQL servers of the test suite.
import { install, isWanted } from './conda-forge.js';

const PACKAGES = { mysql: 'mysql=5.7', mysql8: 'mysql-server=8.4', mysql9: 'mysql-server=9.6' };

for (const [name, spec] of Object.entries(PACKAGES)) if (isWanted(name)) install(name, 'mysqld', [spec]);
