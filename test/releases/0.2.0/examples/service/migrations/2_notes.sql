-- up
alter table tools add column notes text comment 'What a borrower should know';

