/*
description = "Each telegram and radio message, with the one that stands for all of the same content."
view = true

[columns]
exemplar_id = "The message_id under which the content is judged. For a telegram, the whole passage is the same."
*/
SELECT message_id, exemplar_id FROM telegram_occurrences
UNION ALL
SELECT message_id, exemplar_id FROM message_contents
