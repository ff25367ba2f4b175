(** The conditions that the checker of certificates proves, for a market with limits. A plain market
    has none. Soundness.v shows that they imply an equilibrium. *)
From ExactMarket Require Export Statement Signs Menus.
Local Open Scope condition_scope.

(** * The evidence, none of which is trusted *)

Record witness := Witness {
  holding : nat -> expr;            (* her shares *)
  weight : expr;                    (* λ *)
  choice : dual_numbers;            (* her bundle has the least charge *)
  satiation : option dual_numbers;  (* and the greatest value, if she is to keep some money *)
  forced : dual_numbers;            (* and the least cost at the forcing prices *)
  allowance : expr;
  frugal : nat -> expr;             (* a bundle on offer that costs her allowance *)
  frugality : dual_numbers          (* no bundle on offer costs less *)
}.

Record evidence := {
  signs : arithmetic;
  theta : expr;
  item_price : nat -> expr;
  limit_price : nat -> expr;
  witness_of : nat -> witness
}.

(** * The conditions *)

Definition agent_at (T : stated_market) := agent_in 0%Q T.
Definition seats (T : stated_market) j := item_capacity (item_in 0%Q T j).

Definition horner (coefficients : list Q) (x : expr) :=
  fold_right (fun c rest => expr_add (rational c) (expr_mul x rest)) Zero coefficients.

Definition within_margin (margin x : expr) (decimal : Q) :=
  let error := Sub x (rational decimal) in at_most error margin & Nonnegative (Add error margin).

Definition is_shown (margin theta x : expr) (n : stated_number) :=
  match n with
  | Exactly q => match rational q with Zero => Vanishes x | exact => equal x exact end
  | InTheta coefficients decimal =>
      equal x (horner coefficients theta) & within_margin margin x decimal
  | About decimal => within_margin margin x decimal
  end.

Definition root_is_shown (theta : expr) (r : stated_root) :=
  match r with
  | NoTheta => Always
  | RootOf coefficients low high =>
      Vanishes (horner coefficients theta) & at_most (rational low) theta &
        at_most theta (rational high)
  end.

(** How an agent pays. Priorities waive some of her charges, and with endowments her income depends
    on her charges. *)
Record payment := { waived : nat -> bool; income_at : (nat -> expr) -> expr }.

Definition from_budget (T : stated_market) i :=
  {| waived _ := false; income_at _ := rational (agent_budget (agent_at T i)) |}.

Section Market.
  Variables (T : stated_market) (D : stated_result) (C : stated_charges) (E : evidence).
  Variables (menu_of : nat -> menu) (payment_of : nat -> payment) (n m : nat) (margin : expr).
  Let shown := is_shown margin (theta E).
  Let Shared := shared_family (menu_of O).

  Section Agent.
    Variables (H : menu) (F : payment) (row : @stated_agent Q) (W : witness).

    Definition price j := if waived F j then Zero else pays H (item_price E) (limit_price E) j.
    Definition forcing := pays H (row_of (forcing_prices C)) (row_of (forcing_limit_prices C)).

    Definition charges (p : nat -> expr) (weight : expr) j :=
      Sub (p j) (expr_mul weight (row_of (agent_values row) j)).

    Definition least_charge :=
      Rule "weight" (Positive (weight W)) &
      is_offer_dual H forcing "best" (charges price (weight W)) (holding W) (choice W).

    (** A weak claim asks nothing of a satiated agent but that she can pay. *)
    Definition chooses (weak : bool) :=
      let spent := scalar m price (holding W) in
      let money := Add (income_at F price) (allowance W) in
      is_allowed H (holding W) & is_dual H "forcing" forcing (holding W) (forced W) &
      match satiation W with
      | None => least_charge & Rule "budget" (equal spent money)
      | Some d =>
          provided (negb weak) least_charge & Rule "budget" (at_most spent money) &
          is_offer_dual H forcing "satiation" (charges (fun _ => Zero) (Int 1)) (holding W) d
      end.

    Definition allowance_is_due :=
      is_allowed H (frugal W) & is_offer_dual H forcing "allowance" price (frugal W) (frugality W) &
      Rule "allowance" (equal (scalar m forcing (frugal W)) (scalar m forcing (holding W)) &
                        equal (scalar m price (frugal W)) (allowance W)) &
      Rule "stated allowance" (shown (allowance W) (number_at (allowances C) (whose H))).

    Definition shown_for_her :=
      let listed := nth (whose H) (shares D) [] in
      Rule "stated share" (Every m (fun j => shown (holding W j) (share_at listed j))) &
      Rule "stated utility"
        (shown (scalar m (row_of (agent_values row)) (holding W))
          (number_at (utilities D) (whose H))).
  End Agent.

  Definition by_counts (f : nat -> expr) :=
    total n (fun i =>
      match f i with
      | Zero => Zero
      | each => Mul (rational (Zpos (agent_count (agent_at T i)) # 1)) each
      end).

  Definition item_clears j :=
    let sold := by_counts (fun i => holding (witness_of E i) j) in
    let cleared p := Nonnegative p & Either (Vanishes p) (equal sold (rational (seats T j))) in
    Rule "capacity" (at_most sold (rational (seats T j))) &
    Rule "clearing" (cleared (item_price E j)) &
    Rule "forcing clearing" (cleared (row_of (forcing_prices C) j)) &
    Rule "stated price" (shown (item_price E j) (number_at (prices D) j)).

  Definition limit_clears k :=
    let l := member Shared k in
    let amount := by_counts (fun i =>
      if applies l i then units_in Shared k (holding (witness_of E i)) else Zero) in
    Rule "shared limit" (bounded l amount) &
    Rule "limit price" (priced l amount (limit_price E k)) &
    Rule "forcing limit price" (priced l amount (row_of (forcing_limit_prices C) k)) &
    Rule "stated limit price" (shown (limit_price E k) (number_at (limit_prices C) k)).

  (** Where no allowances are due, each must be 0. *)
  Definition agent_agrees (weak allowances_due : bool) i :=
    let H := menu_of i in
    let F := payment_of i in
    let row := agent_at T i in
    let W := witness_of E i in
    chooses H F row W weak &
    (if allowances_due then allowance_is_due H F W
     else Rule "allowance" (Vanishes (allowance W))) &
    shown_for_her H row W.

  Definition market_agrees weak allowances_due :=
    Every n (agent_agrees weak allowances_due) & Every m item_clears &
    Every (size Shared) limit_clears & Rule "stated root" (root_is_shown (theta E) (generator D)).
End Market.

Definition unforced (on_limits : list stated_number) :=
  {| limit_prices := on_limits; allowances := [];
     forcing_prices := []; forcing_limit_prices := [] |}.

Definition menus_of (T : stated_market) U :=
  menus U (List.length (market_items T)) (has_seats T) (fun i => agent_demand (agent_at T i)).

Definition conditions T U payment_of D C E (weak allowances_due : bool) : condition :=
  market_agrees T D C E (menus_of T U) payment_of (List.length (market_agents T))
    (List.length (market_items T)) (rational (tolerance D)) weak allowances_due.
