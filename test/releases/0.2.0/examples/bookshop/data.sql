-- Sample data. The books are public-domain classics; prices, customers, orders and reviews are made up.

insert into authors (id, name, country, born) values
  (1, 'Jane Austen', 'England', 1775),
  (2, 'Mary Shelley', 'England', 1797),
  (3, 'Jules Verne', 'France', 1828),
  (4, 'Mark Twain', 'United States', 1835),
  (5, 'Anonymous', null, null);

insert into books (id, author_id, title, isbn, price, published, stock, in_print, details) values
  (1, 1, 'Pride and Prejudice', '0000000000001', 9.50, '1813-01-28', 12, true, '{"pages":432,"binding":"paper"}'),
  (2, 1, 'Emma', '0000000000002', 11.00, '1815-12-23', 4, true, '{"pages":474,"binding":"paper"}'),
  (3, 2, 'Frankenstein', '0000000000003', 8.25, '1818-01-01', 9, true, '{"pages":280,"binding":"cloth"}'),
  (4, 2, 'The Last Man', null, 14.00, '1826-01-23', 0, false, null),
  (5, 3, 'Five Weeks in a Balloon', null, 7.75, '1863-01-31', 0, true, null),
  (6, 3, 'Around the World in Eighty Days', '0000000000006', 10.50, '1873-01-30', 7, true, '{"pages":256,"binding":"paper"}'),
  (7, 4, 'Adventures of Huckleberry Finn', '0000000000007', 12.00, '1884-12-10', 3, true, '{"pages":366,"binding":"cloth"}');

insert into customers (id, email, name, referred_by, created_at) values
  (1, 'north@example.com', 'North Library', null, '2024-01-05 09:00:00'),
  (2, 'harbour@example.com', 'Harbour School', 1, '2024-02-11 14:30:00'),
  (3, 'club@example.com', 'Tuesday Book Club', 1, '2024-03-02 18:45:00'),
  (4, 'cafe@example.com', 'Corner Cafe', null, '2024-05-20 08:15:00');

insert into orders (id, customer_id, status, placed_at) values
  (1, 1, 'shipped', '2024-01-06 10:00:00'),
  (2, 2, 'shipped', '2024-02-12 11:20:00'),
  (3, 1, 'paid', '2024-04-01 16:05:00'),
  (4, 3, 'cancelled', '2024-04-09 19:10:00'),
  (5, 3, 'pending', '2024-06-15 20:00:00');

insert into order_items (order_id, book_id, quantity, unit_price) values
  (1, 1, 2, 9.50), (1, 3, 1, 8.25),
  (2, 6, 20, 10.00), (2, 7, 15, 11.50),
  (3, 2, 1, 11.00), (3, 6, 1, 10.50),
  (4, 4, 6, 14.00),
  (5, 3, 6, 8.25);

insert into tags (id, name) values (1, 'romance'), (2, 'science fiction'), (3, 'adventure'), (4, 'satire');

insert into book_tags (book_id, tag_id) values (1, 1), (1, 4), (2, 1), (3, 2), (4, 2), (5, 3), (6, 3), (7, 3), (7, 4);

insert into reviews (id, book_id, customer_id, rating, body) values
  (1, 1, 1, 5, 'Never stays on the shelf.'),
  (2, 3, 1, 4, null),
  (3, 6, 2, 5, 'Read aloud in every class.'),
  (4, 7, 2, 3, null),
  (5, 3, 3, 5, 'Kept the discussion going for two evenings.');
