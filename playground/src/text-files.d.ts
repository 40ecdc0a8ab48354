// The build embeds these files as text.

declare module "*.peg" {
  const text: string;
  export default text;
}

declare module "*.md" {
  const text: string;
  export default text;
}
