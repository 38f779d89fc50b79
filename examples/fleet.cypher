// A generated fleet: 30 offices of 100 computers. None of it is real.
UNWIND range(0, 2999) AS n
WITH n, CASE WHEN n % 100 = 0 THEN ['fs', 'file server']
             WHEN n <= 4 THEN ['dc', 'domain controller']
             ELSE ['ws', 'workstation'] END AS names
CREATE (computer:Computer {hostname: names[0] + '-' + right('000' + n, 4), kind: names[1],
                           office: n / 100 + 1, compromised: n IN [951, 2450, 2989]})
WITH collect(computer) AS fleet
UNWIND range(5, 2999) AS n
UNWIND CASE WHEN n % 100 = 0 THEN [n / 100 % 4 + 1]    // a file server: a domain controller
       ELSE [n - n % 100]                              // a workstation: its file server,
            + range(n + 1, n - n % 10 + 9)             // the rest of its team of ten,
            + [m IN [n * 1103 % 2995 + 5] WHERE n % 3 = 0]  // perhaps a computer far away,
            + [m IN [n % 4 + 1] WHERE n % 37 = 0]      // and perhaps a domain controller
       END AS m
WITH fleet[n] AS one, fleet[m] AS other WHERE one <> other
CREATE (one)-[:CONNECTS_TO]->(other)
