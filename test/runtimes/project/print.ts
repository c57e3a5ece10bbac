import { main } from './app.js';

main(process.argv.at(-1) as string).then((result) => console.log(JSON.stringify(result)));
