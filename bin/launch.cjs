module.exports = async function launch(command) {
  const { main } = await import('../dist/cli.js');
  process.exit(await main([...command, ...process.argv.slice(2)]));
};
