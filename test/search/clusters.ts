/** Draws vectors around random centres. Each cluster is a Gaussian ball in all the dimensions. */
export function clusters(random: () => number, count: number, dimensions: number): () => number[] {
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  const centres = Array.from({ length: count }, () => Array.from({ length: dimensions }, normal));
  return () => centres[Math.floor(random() * count)].map((each) => each + normal() / 2);
}
