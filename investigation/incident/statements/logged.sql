SELECT count(*) > 0 AS logged FROM messages WHERE source = 'rbc'
