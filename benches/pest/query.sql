select distinct o.id, c.name as customer, sum(l.price * l.quantity) - o.discount as total, count(*) lines,
  cast(o.placed as varchar(10)) as day, c.city || ', ' || c.country as place
from (select id, customer_id, discount, placed, status from orders
      where placed >= 20240101 and (status = 'paid' or status = 'shipped') and discount is not null
      union all
      select id, customer_id, 0, placed, 'archived' from old_orders where placed between 20200101 and 20231231) as o
left outer join (select id, name, city, country from customers where not blocked and credit > 1.5e3) c on c.id = o.customer_id
where o.id not in (select order_id from refunds where amount > 10.50 and reason <> $1)
  and exists (select * from payments p where p.order_id = o.id and (p.method, p.currency) in (values ('card', 'EUR'), ('cash', ?)))
group by o.id, c.name, o.discount, o.placed, c.city, c.country
having sum(l.price * l.quantity) / count(*) > 25 and max(l.quantity) <= 100;
