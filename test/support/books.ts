/** The five rows of Microsoft's Spark examples for Cosmos DB, in the order of their ids. */
export const books = [
  ['b00001', 'A study in scarlet', 1887, 11.33],
  ['b00023', 'A sign of four', 1890, 22.45],
  ['b00300', 'The hounds of Baskerville', 1901, 12.25],
  ['b00501', 'The memoirs of Sherlock Holmes', 1893, 14.22],
  ['b01001', 'The adventures of Sherlock Holmes', 1892, 19.83],
].map(([book_id, book_name, book_pub_year, book_price]) => ({
  book_id,
  book_author: 'Arthur Conan Doyle',
  book_name,
  book_price,
  book_pub_year,
}));

export const columns =
  'book_id text, book_author text, book_name text, book_pub_year int, book_price float';
