create table authors (
  id integer primary key,
  name varchar(100) not null,
  country varchar(60),
  born integer
);

create table books (
  id integer primary key,
  author_id integer not null references authors (id),
  title varchar(200) not null,
  isbn varchar(13) unique,
  price decimal(8, 2) not null check (price >= 0),
  published date not null,
  stock integer not null default 0,
  in_print boolean not null default true,
  details json
);

create table customers (
  id integer primary key,
  email varchar(200) not null unique,
  name varchar(100) not null,
  referred_by integer references customers (id),
  created_at datetime not null default current_timestamp
);

create table orders (
  id integer primary key,
  customer_id integer not null references customers (id),
  status varchar(10) not null default 'pending' check (status in ('pending', 'paid', 'shipped', 'cancelled')),
  placed_at datetime not null default current_timestamp
);

create table order_items (
  order_id integer not null references orders (id),
  book_id integer not null references books (id),
  quantity integer not null,
  unit_price decimal(8, 2) not null,
  primary key (order_id, book_id)
);

create table tags (
  id integer primary key,
  name varchar(40) not null unique
);

create table book_tags (
  book_id integer not null references books (id),
  tag_id integer not null references tags (id),
  primary key (book_id, tag_id)
);

create table reviews (
  id integer primary key,
  book_id integer not null references books (id),
  customer_id integer not null references customers (id),
  rating integer not null check (rating between 1 and 5),
  body text
);

create view book_sales as
select books.id as book_id, books.title, cast(sum(order_items.quantity) as integer) as sold
from books
join order_items on order_items.book_id = books.id
group by books.id;
