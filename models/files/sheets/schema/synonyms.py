"""The table of synonyms: each of our words, and how planners spell it in English and Portuguese.

Letter case, accents, spacing, "de", "of", "date" and units in brackets make no difference.
"""

# fmt: off
HEADERS = {
    "id": "code, código, identificador, identifier, tag",
    "name": "nome",
    "activity id": "id activity, atividade id, id atividade, código atividade, task id, job id",
    "activity": "atividade, actividade, task, tarefa, job, operation, operação, serviço",
    "activities": "atividades, actividades, tasks, tarefas, jobs, operations, operações",
    "vessel id": "id vessel, rig id, id navio, id embarcação, id sonda, código embarcação",
    "vessel": "ship, boat, PLSV, vessel name, navio, embarcação, barco, nome embarcação",
    "rig": "drillship, rig name, sonda, navio-sonda, nome sonda",
    "vessels": "allowed vessels, eligible vessels, ships, boats, PLSVs, rigs, drillships, navios, "
               "embarcações, barcos, sondas, embarcações permitidas, navios elegíveis",
    "well id": "id well, poço id, id poço, código poço",
    "well": "well name, poço, nome poço",
    "family": "owner, contractor, família, armador, empresa, contratada",
    "type": "tipo",
    "activity type": "task type, tipo atividade, tipo operação",
    "well type": "tipo poço",
    "days": "duration, dias, duração",
    "load": "occupancy, deck load, carga, ocupação",
    "capacity": "capacidade",
    "voyage": "trip, voyage number, voyage no, voyage id, viagem, nº viagem, número viagem",
    "order": "sequence, ordem, sequência",
    "start": "begin, planned start, voyage start, início, começo, início previsto, início viagem",
    "end": "finish, planned end, stated end, voyage end, fim, término, fim previsto, fim viagem",
    "end (computed)": "",
    "setup days": "setup, stated setup days, loading, carregamento, dias carregamento",
    "setup days (computed)": "",
    "pinned": "pin, fixed, locked, fixo, fixa, fixado, fixada, travado, travada",
    "started": "iniciado, iniciada",
    "from": "de, desde, a partir de",
    "until": "to, até",
    "available from": "contract start, disponibilidade início, início disponibilidade, "
                      "disponível a partir de, início contrato",
    "available until": "contract end, disponibilidade fim, fim disponibilidade, disponível até, "
                       "fim contrato",
    "release": "released, earliest start, liberação, iniciar a partir de, início mais cedo",
    "latest start": "start by, iniciar até, início mais tarde",
    "deadline": "finish by, data limite, terminar até, concluir até",
    "due": "well due, prazo, prazo poço, entrega, compromisso",
    "finished on": "finished, actual end, concluído em, concluída em, fim real, término real",
    "after": "predecessor, predecessors, precedence, precedência, precedências, predecessora, "
             "predecessoras, após, depois de",
    "opens well": "abre poço",
    "weight": "peso",
    "critical": "crítico, crítica",
    "rate": "oil rate, vazão, produção diária",
    "day rate": "taxa diária, diária",
    "depth": "water depth, profundidade, lâmina d'água, LDA",
    "max depth": "maximum depth, profundidade máxima, lâmina d'água máxima, LDA máxima",
    "x": "pos x, position x, posição x, coordenada x",
    "y": "pos y, position y, posição y, coordenada y",
    "speed": "average speed, velocidade, velocidade média",
    "linked plan": "release after plan, plano vinculado",
    "linked activity": "release after activity, atividade vinculada",
    "linked lag": "release after lag, defasagem vínculo",
    "linked release": "liberação vinculada",
    "outage": "outage id, parada, indisponibilidade",
    "reason": "cause, motivo, causa",
    "planned": "planejada, programada",
    "from well": "origin, origem, poço origem",
    "to well": "destination, destino, poço destino",
    "notes": "note, comment, comments, remarks, notas, nota, observações, observação, obs, "
             "comentários",
    "labels": "rótulos",
    "other keys": "",
    # Rules
    "setting": "rule, parameter, key, regra, parâmetro, chave",
    "value": "valor",
    "plan": "plan name, subject, plano, nome plano",
    "kind": "plan kind, tipo plano",
    "exported version": "versão exportada",
    "objective": "objetivo",
    "production until": "produção até",
    "line setup": "setup line, setup days line, carregamento linha, setup linha",
    "manifold setup": "setup manifold, setup days manifold, carregamento manifold",
    "mixed setup": "setup mixed, setup days mixed, carregamento misto, setup misto",
    "return days": "return, retorno, dias retorno",
    "notice days": "notice, aviso prévio, antecedência",
    "well delay weight": "weights well delay, peso atraso, peso atraso poço",
    "overrun weight": "weights overrun, peso estouro, peso excesso",
    "idle weight": "weights idle, peso ociosidade",
    "move cost": "custo troca, custo mudança",
    # Events
    "event": "event type, evento, tipo evento",
    "event id": "id event, id evento, evento id",
    "source": "fonte",
    "time": "timestamp, reported at, hora, data e hora, data/hora",
    "on": "date, day, em, data, dia",
    "delay": "atraso, dias atraso",
    "abort": "abortar",
    "horizon days": "horizon, horizonte",
    "rebaseline": "nova linha de base",
}

SHEETS = {
    "vessels": "vessel, fleet, ships, boats, PLSVs, rigs, drillships, navios, embarcações, barcos, "
               "frota, sondas",
    "wells": "well, poços",
    "activities": "activity, tasks, jobs, work, atividades, actividades, tarefas, operações",
    "schedule": "voyages, trips, cronograma, programação, viagens, agenda",
    "outages": "downtime, paradas, indisponibilidades",
    "rules": "settings, parameters, regras, parâmetros, configurações",
    "travel": "travel times, deslocamentos, navegação",
    "baseline": "linha de base",
    "events": "eventos",
    "views": "gantt, changes, read me",  # which an export adds for people
}

ACTIVITY_TYPES = {
    "line": "lines, flowline, linha, linhas",
    "manifold": "manifolds",
    "maintenance": "manutenção, docagem",
    "drilling": "perfuração",
    "completion": "completação",
    "workover": "",
}
WELL_TYPES = {
    "producer": "production, produtor, produção",
    "injector": "injection, injetor, injeção",
}
KINDS = {"voyages": "voyage, viagens", "campaign": "campanha"}
FLAGS = {"yes": "y, true, x, 1, sim, s, verdadeiro", "no": "n, false, 0, não, falso"}

EVENTS = {
    "activity.delayed": "delayed, delay, atraso, atividade atrasada",
    "activity.finished": "finished, conclusão, concluída, atividade concluída",
    "voyage.started": "started, iniciada, viagem iniciada",
    "activity.added": "added, new activity, nova atividade",
    "activity.cancelled": "cancelled, canceled, cancelamento, cancelada, atividade cancelada",
    "activity.pinned": "pinned, pin, fixar, fixada",
    "activity.unpinned": "unpinned, unpin, desafixar, desafixada",
    "release.shifted": "release, liberação, nova liberação",
    "due.changed": "due, prazo, novo prazo",
    "vessel.down": "down, breakdown, outage, quebra, parada, indisponibilidade",
    "vessel.restored": "restored, back, retorno",
    "vessel.contracted": "contracted, contract, contrato, contratação",
    "replan.requested": "replan, replanejar, replanejamento",
}

MONTHS = {
    "1": "january, jan, janeiro", "2": "february, feb, fevereiro, fev", "3": "march, mar, março",
    "4": "april, apr, abril, abr", "5": "may, maio, mai", "6": "june, jun, junho",
    "7": "july, jul, julho", "8": "august, aug, agosto, ago",
    "9": "september, sep, sept, setembro, set", "10": "october, oct, outubro, out",
    "11": "november, nov, novembro", "12": "december, dec, dezembro, dez",
}
# fmt: on
