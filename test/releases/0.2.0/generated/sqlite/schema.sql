create table app_users (id integer primary key, user_name varchar(20) not null unique, visits bigint not null default 0);
create table app_tasks (
  id integer primary key,
  user_id int not null,
  title varchar(40) not null,
  state text check (state in ('open', 'it''s done')) not null default 'open',
  done boolean not null default false,
  cost decimal(8, 2),
  due date,
  seen_at datetime,
  details json,
  digest blob,
  twice int generated always as (user_id + user_id) stored,
  foreign key (user_id) references app_users (id)
);
create view titles as select title from app_tasks;
