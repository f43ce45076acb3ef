/** Cheer, as often as asked */
export default ({ times = 1, loud = false }: { times?: number; loud?: boolean }) => {
  const cheers = Array(times).fill("hooray").join(" ");
  console.log(loud ? cheers.toUpperCase() : cheers);
};
